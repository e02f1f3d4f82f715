// What `include "qelib1.inc"` and `include "stdgates.inc"` give the reader, with Qiskit's matrices,
// global phase included. Built in: U, gphase, h, s, sdg, t, tdg, x, y, z, rz, cx, cz and ccx.
gate id a { }
gate u0(gamma) a { }
gate p(lambda) a { gphase(lambda/2); rz(lambda) a; }
gate u1(lambda) a { p(lambda) a; }
gate phase(lambda) a { p(lambda) a; }
gate u2(phi, lambda) a { U(pi/2, phi, lambda) a; }
gate u3(theta, phi, lambda) a { U(theta, phi, lambda) a; }
gate u(theta, phi, lambda) a { U(theta, phi, lambda) a; }
gate rx(theta) a { h a; rz(theta) a; h a; }
gate ry(theta) a { sdg a; rx(theta) a; s a; }
gate sx a { h a; s a; h a; }
gate sxdg a { h a; sdg a; h a; }

gate cy a, b { sdg b; cx a, b; s b; }
gate ch a, b { ry(pi/4) b; cx a, b; ry(-pi/4) b; }
gate swap a, b { cx a, b; cx b, a; cx a, b; }
gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }
gate rxx(theta) a, b { h a; h b; rzz(theta) a, b; h a; h b; }
gate crz(theta) a, b { rz(theta/2) b; rzz(-theta/2) a, b; }
gate crx(theta) a, b { h b; crz(theta) a, b; h b; }
gate cry(theta) a, b { sdg b; crx(theta) a, b; s b; }
gate cp(lambda) a, b { p(lambda/2) a; crz(lambda) a, b; }
gate cu1(lambda) a, b { cp(lambda) a, b; }
gate cphase(lambda) a, b { cp(lambda) a, b; }
gate csx a, b { h b; cp(pi/2) a, b; h b; }
// U is exp(i (phi + lambda) / 2) Rz(phi) Ry(theta) Rz(lambda), and an X turns Ry and Rz round.
gate cu(theta, phi, lambda, gamma) a, b {
  p(gamma + (phi + lambda)/2) a; rz((lambda - phi)/2) b;
  cx a, b; rz(-(phi + lambda)/2) b; ry(-theta/2) b; cx a, b; ry(theta/2) b; rz(phi) b;
}
gate cu3(theta, phi, lambda) a, b { cu(theta, phi, lambda, 0) a, b; }

gate cswap a, b, c { cx c, b; ccx a, b, c; cx c, b; }
// Toffolis up to relative phases (Maslov, arXiv:1508.03273).
gate rccx a, b, c { h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c; }
gate rc3x a, b, c, d {
  h d; t d; cx c, d; tdg d; h d;
  cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
  h d; t d; cx c, d; tdg d; h d;
}
// A phase on the all-ones state: a phase on each parity that holds the last qubit, then the rest.
gate ccphase(lambda) a, b, c {
  p(lambda/4) c; cx a, c; p(-lambda/4) c; cx b, c; p(lambda/4) c; cx a, c;
  p(-lambda/4) c; cx b, c; cp(lambda/2) a, b;
}
gate c3phase(lambda) a, b, c, d {
  p(lambda/8) d; cx a, d; p(-lambda/8) d; cx b, d; p(lambda/8) d; cx a, d;
  p(-lambda/8) d; cx c, d; p(lambda/8) d; cx a, d; p(-lambda/8) d; cx b, d;
  p(lambda/8) d; cx a, d; p(-lambda/8) d; cx c, d; ccphase(lambda/2) a, b, c;
}
gate c4phase(lambda) a, b, c, d, e {
  p(lambda/16) e; cx a, e; p(-lambda/16) e; cx b, e; p(lambda/16) e; cx a, e;
  p(-lambda/16) e; cx c, e; p(lambda/16) e; cx a, e; p(-lambda/16) e; cx b, e;
  p(lambda/16) e; cx a, e; p(-lambda/16) e; cx d, e; p(lambda/16) e; cx a, e;
  p(-lambda/16) e; cx b, e; p(lambda/16) e; cx a, e; p(-lambda/16) e; cx c, e;
  p(lambda/16) e; cx a, e; p(-lambda/16) e; cx b, e; p(lambda/16) e; cx a, e;
  p(-lambda/16) e; cx d, e; c3phase(lambda/2) a, b, c, d;
}
gate c3x a, b, c, d { h d; c3phase(pi) a, b, c, d; h d; }
gate c3sqrtx a, b, c, d { h d; c3phase(pi/2) a, b, c, d; h d; }
gate c4x a, b, c, d, e { h e; c4phase(pi) a, b, c, d, e; h e; }

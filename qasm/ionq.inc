// IonQ's native gates. Phases and angles are in turns.
gate gpi(phi) a { rz(-2*pi*phi) a; x a; rz(2*pi*phi) a; }
gate gpi2(phi) a { rz(-2*pi*phi) a; rx(pi/2) a; rz(2*pi*phi) a; }
gate zz(theta) a, b { cx a, b; rz(2*pi*theta) b; cx a, b; }
gate ms(phi0, phi1, theta) a, b {
  rz(-2*pi*phi0) a; rz(-2*pi*phi1) b; h a; h b;
  cx a, b; rz(2*pi*theta) b; cx a, b;
  h a; h b; rz(2*pi*phi0) a; rz(2*pi*phi1) b;
}

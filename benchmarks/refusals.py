"""The time and memory that it takes to refuse input past each limit."""

from harness import SCRATCH, alqhd, header, row

CASE, CIRCUIT = "function mpc = c\nmpc.bus = ", 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\n'
DOUBLING = "gate g0 a { h a; }\n" + "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}\n" for k in range(60))
INPUTS = {
    "a case of 200 MB": ("estimate", "c.m", "%" * 200_000_000),
    "a case of 2e7 numbers": ("estimate", "c.m", CASE + "[" + "1 " * 20_000_000),
    "a case of 2e7 rows": ("estimate", "c.m", CASE + "[" + "1\n" * 20_000_000),
    "a case of 1e6 statements": ("estimate", "c.m", "x = 1;\n" * 1_000_000),
    "a case that computes 1e18 numbers": ("estimate", "c.m", CASE + "zeros(1e9, 1e9);"),
    "a case nested 1e6 deep": ("estimate", "c.m", CASE + "(" * 1_000_000),
    "a problem file of 100 MB": ("estimate", "p.toml", "#" * 100_000_000),
    "an expression nested 5e5 deep": ("solve", "p.toml", f'minimize = "{"(" * 500_000}"\n[variables]\nx = [0, 1]'),
    "a gate that expands to 2^60": ("count", "c.qasm", CIRCUIT + DOUBLING + "g60 q[0];"),
    "an angle nested 1e6 deep": ("count", "c.qasm", CIRCUIT + "rz(" + "(" * 1_000_000),
    "a list of 1e7 angles": ("synth --epsilon 0.1 --angles", "a.txt", "1\n" * 10_000_000),
}


def main() -> None:
    header("input", "seconds", "MB")
    for title, (command, name, text) in INPUTS.items():
        (SCRATCH / name).write_text(text)
        run = alqhd(command, SCRATCH / name, code=1)
        row(title, run.seconds, run.megabytes)


if __name__ == "__main__":
    main()

"""Models of any size. Parameter values differ from part to part; each has an output `y` and runs to time 10.

`python3 benches/workloads.py ladder 10000` prints one.
"""

import sys
from collections.abc import Callable, Iterator

PARTS = """\
model type resistor
  cut A (Va / I) B (Vb / -I)
  main path P <A - B>
  parameter R
  R*I = Va - Vb
end

model type capacitor
  cut A (Va / I) B (Vb / -I)
  main path P <A - B>
  local V
  parameter C
  V = Va - Vb
  C*der(V) = I
end

model type source
  main cut A (V / .)
  V = sin(Time)
end

model type ground
  main cut A (V / .)
  V = 0
end
"""


def value(k: int) -> str:
    return f"{0.01 + 0.001 * (k % 7):g}"


def ladder(n: int) -> Iterator[str]:
    """An RC ladder with `n` states and about `7 n` equations."""
    yield f"{PARTS}\nmodel ladder\n  submodel source ground"
    for k in range(1, n + 1):
        yield f"  submodel (resistor) R{k}({value(k)})\n  submodel (capacitor) C{k}({value(k + 3)})"
    yield "  output y\n  connect source to R1"
    for k in range(1, n + 1):
        yield f"  connect R{k} to C{k} to ground" + (f"  R{k} to R{k + 1}" if k < n else "")
    yield f"  y = C{min(n, 50)}.V\nend"


def mesh(name: str, n: int, stores: list[tuple[int, int]]) -> Iterator[str]:
    """An `n` by `n` mesh of resistors, with a capacitor at each of `stores`."""
    cells = [(i, j) for i in range(n) for j in range(n)]
    links = [((i, j), (i + di, j + dj)) for i, j in cells for di, dj in ((0, 1), (1, 0)) if max(i + di, j + dj) < n]
    node = "n{0[0]}_{0[1]}".format
    yield f"{PARTS}\nmodel {name}\n  submodel source ground\n  submodel (resistor) feed(0.1)"
    yield from (f"  submodel (resistor) R{k}({value(k)})" for k in range(len(links)))
    yield from (f"  submodel (capacitor) C{k}({value(k + 3)})" for k in range(len(stores)))
    yield from (f"  node {node(cell)}" for cell in cells)
    yield "  output y\n  connect source to feed to n0_0"
    yield from (f"  connect {node(a)} to R{k} to {node(b)}" for k, (a, b) in enumerate(links))
    yield from (f"  connect {node(cell)} to C{k} to ground" for k, cell in enumerate(stores))
    yield "  y = C0.V\nend"


def modelica_ladder(n: int) -> Iterator[str]:
    """The same ladder in Modelica, with arrays."""
    yield f"""\
model ladder
  connector Pin Real v; flow Real i; end Pin;
  model Resistor Pin a, b; parameter Real R; equation a.i + b.i = 0; R*a.i = a.v - b.v; end Resistor;
  model Capacitor Pin a, b; parameter Real C; Real V(start=0, fixed=true);
  equation a.i + b.i = 0; V = a.v - b.v; der(V) = a.i/C; end Capacitor;
  model Source Pin a; equation a.v = sin(time); end Source;
  model Ground Pin a; equation a.v = 0; end Ground;
  parameter Integer n = {n};
  Source source;
  Ground ground;
  Resistor R[n](R={{0.01 + 0.001*mod(k, 7) for k in 1:n}});
  Capacitor C[n](C={{0.01 + 0.001*mod(k + 3, 7) for k in 1:n}});
  output Real y = C[{min(n, 50)}].V;
equation
  connect(source.a, R[1].a);
  for k in 1:n loop
    connect(R[k].b, C[k].a);
    connect(C[k].b, ground.a);
  end for;
  for k in 1:n - 1 loop
    connect(R[k].b, R[k + 1].a);
  end for;
end ladder;"""


MODELS: dict[str, Callable[[int], Iterator[str]]] = {
    "ladder": ladder,
    "grid": lambda n: mesh("grid", n, [(i, j) for i in range(n) for j in range(n)]),
    "resistors": lambda n: mesh("resistors", n, [(n - 1, n - 1)]),
    "ladder.mo": modelica_ladder,
}


def text(name: str, size: int) -> str:
    return "\n".join(MODELS[name](size)) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in MODELS:
        sys.exit(f"usage: workloads.py {'|'.join(MODELS)} SIZE")
    sys.stdout.write(text(sys.argv[1], int(sys.argv[2])))

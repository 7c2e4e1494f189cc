// Records, their constructors, and operator records.

record Material
  parameter Real density = 1000;
  parameter Real heat = 4*density;
  Real grades[2] = {1, 2};
end Material;
record Steel = Material(density = 8000);

package Data
  constant Material lead(density = 11000, heat = lead.density/100);
  constant Material table[2] = {Material(1), Steel()};
end Data;

//> Parameters at 1: a.heat = 32000; b.heat = 110; c.heat = 20; d[2].density = 8000; body.m.heat = 7; body.m.grades[2] = 2
//> Parameters --set a.density=2 at 1: a.heat = 8; copy.heat = 8
model Parameters
  model Body parameter Material m(density = 3); end Body;
  parameter Steel a;
  parameter Material b = Data.lead, c = Material(density = 5), copy = a;
  parameter Material d[2] = Data.table;
  Body body(m = Material(heat = 7));
end Parameters;

record Point Real x, y; end Point;
function turned
  input Point p;
  output Point q(y = p.x);
protected
  Point both[2];
algorithm
  both[2].x := -p.y;
  both[1] := both[2];
  q.x := both[1].x;
end turned;

//> Variables at 2: q.x = -3; q.y = 2; chosen.x = -3
model Variables
  Point p(x = time, y = 3), q, chosen = if time > 1 then q else p;
equation
  q = turned(p);
end Variables;

operator record Phasor
  Real re, im;
  encapsulated operator 'constructor'
    function fromReal
      import Phasor;
      input Real re, im = 0;
      output Phasor z(re = re, im = im);
    end fromReal;
  end 'constructor';
  operator function '+' input Phasor a, b; output Phasor z = Phasor(a.re + b.re, a.im + b.im); end '+';
  operator function '*'
    input Phasor a, b;
    output Phasor z = Phasor(a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re);
  end '*';
  operator '-'
    function negate input Phasor a; output Phasor z = Phasor(-a.re, -a.im); end negate;
    function subtract input Phasor a, b; output Phasor z = a + (-b); end subtract;
  end '-';
  operator function '==' input Phasor a, b; output Boolean same = a.re == b.re and a.im == b.im; end '==';
end Phasor;

// (1 + 2j) i = 5 has i = 1 - 2j.
//> Operators at 1: i.re = 1; i.im = -2; w.re = -1; w.im = -4; dot.re = -4; total.im = 3; same = 1
model Operators
  constant Phasor j = Phasor(0, 1);
  parameter Phasor z = 1 + 2*j;
  Phasor i, w = -z - z + 1, dot = {z, j}*{z, j}, total = sum({z, j});
  Boolean same = j*j == Phasor(-1);
equation
  z*i = Phasor(5);
end Operators;

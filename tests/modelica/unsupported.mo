// What is not supported yet is refused by name, at its line.

model Clocked Real x; equation
  //> Clocked fails: here; not supported yet: clocks
  when Clock(0.1) then x = 1; end when;
end Clocked;

model ClockComponent
  //> ClockComponent fails: here; not supported yet: clocks
  Clock clock;
end ClockComponent;

model Frames
  record Turn
    Real angle;
    function equalityConstraint input Turn a, b; output Real residue[1] = {a.angle - b.angle}; end equalityConstraint;
  end Turn;
  //> Frames fails: here; not supported yet; MultiBody
  connector Frame Turn turn; end Frame;
  Frame frame;
end Frames;

model OwnC
  //> OwnC fails: here; not supported yet: the external function my_pump_curve
  function f input Real x; output Real y; external "C" y = my_pump_curve(x); end f;
  Real y = f(time);
end OwnC;

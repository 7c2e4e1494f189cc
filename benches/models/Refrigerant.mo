// A density by Newton's method over a series of 40 terms: in a while-loop, or in six passes that are unrolled.
model Refrigerant
  function series
    input Real d;
    output Real p = d;
    output Real slope = 1;
  protected
    Real power = d;
  algorithm
    for k in 2:40 loop
      slope := slope + power/(k*k)*k;
      power := power*d;
      p := p + power/(k*k);
    end for;
  end series;
  function density
    input Real p;
    input Boolean unrolled;
    output Real d = 0.5;
  protected
    Real q = 0, slope;
  algorithm
    if unrolled then
      for i in 1:6 loop
        (q, slope) := series(d);
        d := d - (q - p)/slope;
      end for;
    else
      while abs(q - p) > 1e-13 loop
        (q, slope) := series(d);
        d := d - (q - p)/slope;
      end while;
    end if;
  end density;
  parameter Boolean unrolled = false annotation(Evaluate = true);
  Real p[20](each start = 0.2, each fixed = true), d[20];
equation
  for i in 1:20 loop
    d[i] = density(p[i], unrolled);
    der(p[i]) = 5*(0.4 + 0.1*sin(i*time) - d[i]);
  end for;
  annotation(experiment(StopTime = 10));
end Refrigerant;

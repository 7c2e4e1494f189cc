model Water "Volumes of liquid water, whose density comes from IF97"
  parameter Integer region = 0 "0 leaves it to the function to find" annotation(Evaluate = true);
  parameter Integer n = 1;
  Real h[n](each start = 1e5, each fixed = true), p(start = 1e6, fixed = true), d[n];
equation
  der(p) = 1e5*sin(time);
  for i in 1:n loop
    d[i] = Modelica.Media.Water.IF97_Utilities.rho_ph(p, h[i], 0, region);
    der(h[i]) = 10*cos(i*time)*d[i];
  end for;
end Water;

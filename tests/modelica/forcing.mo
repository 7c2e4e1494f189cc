// The integrator sees what drives it, however long the run.

model DegreeHours "A day gives (24/pi) (sqrt(1 - 0.99^2) - 0.99 acos(0.99)) = 0.007206138"
  //> DegreeHours --method bdf at 31536000: total = 2.6302402
  //> DegreeHours at 31536000: total = 2.6302402
  Real total(start = 0, fixed = true);
equation
  der(total) = max(0, sin(2*3.141592653589793*time/86400) - 0.99)/3600;
end DegreeHours;

model Bell "The integral is 10 sqrt(pi)"
  //> Bell at 1e6: total = 17.72453851
  Real total(start = 0, fixed = true);
equation
  der(total) = exp(-((time - 654321)/10)^2);
end Bell;

model Hat "A triangle of height 1 and base 120, with no event"
  //> Hat at 1e7: total = 60
  Real total(start = 0, fixed = true), distance = abs(time - 7e6)/60;
equation
  der(total) = noEvent(if distance < 1 then 1 - distance else 0);
end Hat;

model GuessBehindAlias
  //> GuessBehindAlias at 3: x = -2
  Real x, y(start = 5);
equation
  y = -x;
  x^2 = 1 + time;
end GuessBehindAlias;

model Branch "Of the roots time + k pi, the run stays with the one it began on"
  //> Branch --interval 50 at 100: x = 100
  Real x(start = 0);
equation
  sin(x - time) = 0;
end Branch;

model ResetAtStart
  //> ResetAtStart at 1: x = 6
  Real x(start = 0, fixed = true);
equation
  der(x) = 1;
  when initial() then reinit(x, 5); end when;
end ResetAtStart;

model HiddenDomain
  Real x(start = 0, fixed = true);
equation
  //> HiddenDomain --stop 2 fails: here; sqrt
  der(x) = noEvent(if sqrt(1 - time) > 0.5 then 1 else 2);
end HiddenDomain;

model FadedWave "Once it has died away it costs no steps. The integral is 1e7 w/(w^2 + d^2), with w = d"
  //> FadedWave at 1000: total = 0.5
  Real total(start = 0, fixed = true);
equation
  der(total) = 1e7*exp(-1e7*time)*sin(1e7*time);
end FadedWave;

// Kinks that coincide, late in a long run, where the last steps towards them are lost in the rounding of the time.
// Each of the 100 periods adds 2 + (0.002 + pi/2) + 8.
//> LateKinks at 8640000: x = 1157.2796327
model LateKinks
  parameter Real lag = 86400/(2*3.141592653589793);
  Real x(start = 0, fixed = true), s = sin((6634862.5 - time)/lag);
equation
  lag*der(x) = max(0, s) + max(0, s*s*sign(s) + 1e-3*s) + abs(s*(2 + s));
end LateKinks;

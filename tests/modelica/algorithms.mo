// Algorithm sections of models.

//> InOrder at 2: x = 9; y = 3; untouched = 4; v[3] = 6
//> InOrder at 0.5: untouched = 1
model InOrder
  Real x, y, untouched(start = 4), v[3];
algorithm
  x := time + 1;
  y := x;
  x := x*x;
  if time < 1 then
    untouched := 1;
  end if;
  v[1] := time;
  for i in 2:3 loop
    v[i] := v[i - 1] + time;
  end for;
end InOrder;

// The second when-statement overrides the first where both fire.
//> Buffer at 3.5: count = 3; kept[1] = 1; kept[2] = 2; kept[3] = 3; kept[4] = 0; last = -1
model Buffer
  Integer count(start = 0, fixed = true);
  Real kept[4](each start = 0, each fixed = true), last(start = 0, fixed = true);
algorithm
  when sample(1, 1) then
    count := count + 1;
    kept[count] := time;
    last := time;
  end when;
  when count >= 3 then
    last := -1;
  end when;
end Buffer;

//> Initial at 1: steps = 7; x = 129
model Initial
  parameter Integer steps(fixed = false);
  Real x;
initial algorithm
  x := 1 + time;
  steps := 0;
  while x < 100 loop
    x := 2*x;
    steps := steps + 1;
  end while;
equation
  der(x) = 1;
end Initial;

//> Solved at 4: u = 3
model Solved
  Real u(start = 1), y;
algorithm
  y := u + 1;
  y := y*y;
equation
  y = 4*time + 1e-12 + (if time < 1 then 4 - 4*time else 0);
end Solved;

// Every element starts from its start value, and one that nothing else determines keeps it.
//> OneElement at 1: x[2] = 8; x[3] = 0; x[100] = 7
model OneElement
  Real x[100](each start = 7);
algorithm
  x[2] := x[2] + 1;
equation
  x[3] = 0;
end OneElement;

// Only `initial()` itself makes a when-clause active at the start.
//> CallOfInitial at 1: x = 0; y = 2
model CallOfInitial
  function same input Boolean a; output Boolean b = a; algorithm end same;
  discrete Real x(start = 0, fixed = true), y(start = 0, fixed = true);
algorithm
  when same(initial()) then x := 2; end when;
  when {same(initial()), initial()} then y := 2; end when;
end CallOfInitial;

//> Texts fails: n=003 heat true 0.50 late
model Texts
  type Mode = enumeration(off, heat);
  Boolean isLate = time >= 0.5;
  Mode mode = if isLate then Mode.heat else Mode.off;
  String label, line;
equation
  label = "n=" + String(3, format = "03d");
algorithm
  line := label + " " + String(mode) + " " + String(isLate) + " " + String(time, format = ".2f");
  if isLate then line := line + " late"; else line := line + " early"; end if;
  when isLate then assert(false, line); end when;
end Texts;

model TextFromBefore
  String line;
algorithm
  when sample(0, 1) then
    line := line + ".";
    //> TextFromBefore fails: here; String variables that change during a run, as line does
    print(line);
  end when;
end TextFromBefore;

// Texts that show values of the run are compared in the run.
//> ComparedTexts at 2.5: isTwo = 1; late = 1.5
model ComparedTexts
  String count, phase;
  Boolean isTwo = count == "n=2";
  Real late(start = 0, fixed = true);
equation
  count = "n=" + String(integer(time));
  phase = if time < 1 then "early" else "late";
  der(late) = if phase > "early" then 1 else 0;
end ComparedTexts;

within CDL.Logical;
block Proof "Checks that a device does as it is told"
  parameter Internal.Time debounce "How long the status must rest before it counts";
  parameter Internal.Time feedbackDelay "How long the device may take to respond";
  Interfaces.BooleanInput u_s "Command";
  Interfaces.BooleanInput u_m "Status";
  Interfaces.BooleanOutput yLocFal "The device stays off although told to run, or its status never rests";
  Interfaces.BooleanOutput yLocTru "The device runs although told to stop, or its status never rests";
protected
  parameter Internal.Time patience = feedbackDelay + debounce;
  TrueDelay isOn(u = u_m, delayTime = debounce), isOff(u = not u_m, delayTime = debounce);
  TrueDelay toldOn(u = u_s, delayTime = patience), toldOff(u = not u_s, delayTime = patience);
  Boolean rests = isOn.y or isOff.y;
  TrueDelay restless(u = not rests, delayTime = patience, delayOnInit = true);
  Edge agrees(u = rests and u_m == u_s);
  Latch stuckOff(u = restless.y or u_s and (isOff.y or toldOn.y and not isOn.y), clr = agrees.y);
  Latch stuckOn(u = restless.y or not u_s and (isOn.y or toldOff.y and not isOff.y), clr = agrees.y);
initial equation
  assert(debounce <= feedbackDelay, "debounce of " + getInstanceName() + " should not exceed its feedbackDelay",
    AssertionLevel.warning);
equation
  yLocFal = stuckOff.y;
  yLocTru = stuckOn.y;
end Proof;

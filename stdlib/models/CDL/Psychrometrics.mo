within CDL;
package Psychrometrics "Properties of moist air"
  block DewPoint_TDryBulPhi "Dew point, by Peppers' fit in the ASHRAE Handbook, which is meant for 0 to 93 degC"
    extends MoistAir(phi(unit = "1"));
    Interfaces.RealOutput TDewPoi(final quantity = "ThermodynamicTemperature", final unit = "K", final min = 100)
      "Dew point";
  protected
    Real kilopascals = phi*saturationPressure(TDryBul)/1000;
    Real a = log(kilopascals);
  equation
    TDewPoi = 273.15 + 6.54 + a*(14.526 + a*(0.7389 + a*0.09486)) + 0.4569*kilopascals^0.1984;
  end DewPoint_TDryBulPhi;

  block SpecificEnthalpy_TDryBulPhi "Enthalpy for each kilogram of dry air, counted from dry air at 0 degC"
    parameter Real pAtm(final quantity = "Pressure", final unit = "Pa") = 101325 "Pressure of the air";
    extends MoistAir;
    Interfaces.RealOutput h(final quantity = "SpecificEnergy", final unit = "J/kg") "Enthalpy";
  protected
    Real vapourPressure = phi*saturationPressure(TDryBul);
    Real humidityRatio = 0.6219647130774989*vapourPressure/(pAtm - vapourPressure);
  equation
    h = (1006 + 1860*humidityRatio)*(TDryBul - 273.15) + 2501014.5*humidityRatio;
  end SpecificEnthalpy_TDryBulPhi;

  block WetBulb_TDryBulPhi "Wet-bulb temperature at sea level, by Stull's fit of 2011"
    extends MoistAir;
    Interfaces.RealOutput TWetBul(final quantity = "ThermodynamicTemperature", final unit = "K", final min = 100)
      "Wet-bulb temperature";
  protected
    Real celsius = TDryBul - 273.15;
    Real percent = 100*phi;
  equation
    TWetBul = 273.15 + celsius*atan(0.151977*sqrt(percent + 8.313659)) + atan(celsius + percent)
      - atan(percent - 1.676331) + 0.00391838*percent^1.5*atan(0.023101*percent) - 4.686035;
  end WetBulb_TDryBulPhi;

protected
  partial block MoistAir
    Interfaces.RealInput TDryBul(final quantity = "ThermodynamicTemperature", final unit = "K", final min = 100)
      "Dry-bulb temperature";
    Interfaces.RealInput phi(final min = 0, final max = 1) "Relative humidity";
  end MoistAir;

  function saturationPressure "Over water and over ice, blended within a kelvin of the triple point"
    input Real T;
    output Real p;
  protected
    Real overWater = exp(17.2799 - 4102.99/(T - 35.719));
    Real overIce = exp(34.7078238*(1 - (T/273.16)^(-1.25)) - 13.928169*(1 - (T/273.16)^(-1.5)));
    Real s = min(max(T - 273.16, -1), 1);
  algorithm
    p := 611.657*(overIce + (overWater - overIce)*(2 + s*(3 - s*s))/4);
  end saturationPressure;
end Psychrometrics;

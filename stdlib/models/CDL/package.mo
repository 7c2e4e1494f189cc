package CDL "Elementary blocks of the Control Description Language"
  package Constants "Numbers that sequences share"
    final constant Real eps = 1e-15 "About the spacing of the numbers near 1";
    final constant Real small = 1e-37 "A tiny positive number that single precision can hold";
    final constant Real pi = 3.141592653589793;
  end Constants;

  package Interfaces "Connectors"
    connector RealInput = input Real "Analog input";
    connector RealOutput = output Real "Analog output";
    connector IntegerInput = input Integer "Input of whole numbers";
    connector IntegerOutput = output Integer "Output of whole numbers";
    connector BooleanInput = input Boolean "Digital input";
    connector BooleanOutput = output Boolean "Digital output";
    connector DayTypeInput = input Types.Day "Input of a kind of day (2021 edition)";
    connector DayTypeOutput = output Types.Day "Output of a kind of day (2021 edition)";
  end Interfaces;

  package Types "Enumerations"
    type SimpleController = enumeration(P, PI, PD, PID) "The terms of a controller";
    type Smoothness = enumeration(LinearSegments, ConstantSegments) "What a table gives between its rows";
    type Extrapolation = enumeration(HoldLastPoint, LastTwoPoints, Periodic) "What a table gives beyond its rows";
    type Day = enumeration(WorkingDay, NonWorkingDay, Holiday) "Kinds of day (2021 edition)";
    type ZeroTime = enumeration(
      UnixTimeStamp, UnixTimeStampGMT, Custom,
      NY2010, NY2011, NY2012, NY2013, NY2014, NY2015, NY2016, NY2017, NY2018, NY2019,
      NY2020, NY2021, NY2022, NY2023, NY2024, NY2025, NY2026, NY2027, NY2028, NY2029,
      NY2030, NY2031, NY2032, NY2033, NY2034, NY2035, NY2036, NY2037, NY2038, NY2039,
      NY2040, NY2041, NY2042, NY2043, NY2044, NY2045, NY2046, NY2047, NY2048, NY2049,
      NY2050) "The New Year at which time is zero: that of 1970, of yearRef, or of the year named";
  end Types;
end CDL;

within CDL;
package Conversions "From one type of signal to another"
  block BooleanToInteger "One of two whole numbers"
    parameter Integer integerTrue = 1 "Output for true";
    parameter Integer integerFalse = 0 "Output for false";
    Interfaces.BooleanInput u "Input";
    Interfaces.IntegerOutput y "Result";
  equation
    y = if u then integerTrue else integerFalse;
  end BooleanToInteger;

  block BooleanToReal "One of two numbers"
    parameter Real realTrue = 1 "Output for true";
    parameter Real realFalse = 0 "Output for false";
    Interfaces.BooleanInput u "Input";
    Interfaces.RealOutput y "Result";
  equation
    y = if u then realTrue else realFalse;
  end BooleanToReal;

  block IntegerToReal "The same number as a Real"
    Interfaces.IntegerInput u "Input";
    Interfaces.RealOutput y "Result";
  equation
    y = u;
  end IntegerToReal;

  block RealToInteger "The nearest whole number, halves away from zero"
    Interfaces.RealInput u "Input";
    Interfaces.IntegerOutput y "Result";
  protected
    Integer side = if u < 0 then -1 else 1;
  equation
    y = side*integer(side*u + 0.5);
  end RealToInteger;

  block IsWorkingDay "Whether it is a working day (2021 edition)"
    Interfaces.DayTypeInput u "Input";
    Interfaces.BooleanOutput y "Result";
  equation
    y = u == Types.Day.WorkingDay;
  end IsWorkingDay;

  block IsNonWorkingDay "Whether it is a day off (2021 edition)"
    Interfaces.DayTypeInput u "Input";
    Interfaces.BooleanOutput y "Result";
  equation
    y = u == Types.Day.NonWorkingDay;
  end IsNonWorkingDay;

  block IsHoliday "Whether it is a holiday (2021 edition)"
    Interfaces.DayTypeInput u "Input";
    Interfaces.BooleanOutput y "Result";
  equation
    y = u == Types.Day.Holiday;
  end IsHoliday;
end Conversions;

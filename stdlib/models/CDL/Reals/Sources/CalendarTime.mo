within CDL.Reals.Sources;
block CalendarTime "Date and time of day in the Gregorian calendar, without daylight saving"
  parameter Types.ZeroTime zerTim "The New Year at which time is 0";
  parameter Integer yearRef = 2016 "Its year, if zerTim is Custom";
  parameter Internal.Time offset = 0 "Added to the time, as for a time zone";
  Interfaces.IntegerOutput year "Year";
  Interfaces.IntegerOutput month "Month, from 1";
  Interfaces.IntegerOutput day "Day of the month, from 1";
  Interfaces.IntegerOutput hour "Hour, from 0";
  Interfaces.RealOutput minute "Minutes since the hour, with their fraction";
  Interfaces.IntegerOutput weekDay "1 for Monday to 7 for Sunday";
protected
  // Days count from 1 March of the year 0 and years begin in March, so that a leap day is the last of its year.
  function daysBefore "The day on which a year begins"
    input Integer year;
    output Integer days = 365*year + div(year, 4) - div(year, 100) + div(year, 400);
  end daysBefore;

  final parameter Integer firstYear = if zerTim == Types.ZeroTime.Custom then yearRef
    elseif zerTim < Types.ZeroTime.Custom then 1970 else 2010 + Integer(zerTim) - Integer(Types.ZeroTime.NY2010);
  Integer hours = integer((time + offset)/3600);
  Integer today = daysBefore(firstYear - 1) + 306 + integer(hours/24);
  Integer atMost = integer((today + 2)/365.2425);
  Integer marchYear = if daysBefore(atMost) > today then atMost - 1 else atMost;
  Integer dayOfYear = today - daysBefore(marchYear);
  Integer sinceMarch = div(5*dayOfYear + 2, 153) "Every five months from March on have 153 days";
equation
  year = marchYear + div(sinceMarch, 10);
  month = 1 + mod(sinceMarch + 2, 12);
  day = 1 + dayOfYear - div(153*sinceMarch + 2, 5);
  hour = mod(hours, 24);
  minute = (time + offset)/60 - 60*hours;
  weekDay = 1 + mod(today + 2, 7);
end CalendarTime;

within CDL;
package Utilities "Warnings and the sun"
  block Assert "Warns when its input is false"
    parameter String message "The warning";
    Interfaces.BooleanInput u "What should hold";
  equation
    assert(u, message, AssertionLevel.warning);
  end Assert;

  block SunRiseSet "When the sun next rises and sets, with time 0 at New Year"
    parameter Real lat(final quantity = "Angle", final unit = "rad", displayUnit = "deg") "Latitude, north";
    parameter Real lon(final quantity = "Angle", final unit = "rad", displayUnit = "deg") "Longitude, east";
    parameter Internal.Time timZon(displayUnit = "h") "How far the clocks are ahead of Greenwich";
    Internal.TimeOutput nextSunRise(displayUnit = "h") "Time of the next sunrise";
    Internal.TimeOutput nextSunSet(displayUnit = "h") "Time of the next sunset";
    Interfaces.BooleanOutput sunUp "Whether the sun is above the horizon";
  protected
    parameter Internal.Time lead = 43200*lon/Constants.pi - timZon "Of mean solar time over the clocks";
  initial equation
    pre(nextSunRise) = firstFrom(time, atHorizon(time, -1, lat, lead));
    // Under the midnight sun, the sun has to set before it rises.
    pre(nextSunSet) = firstFrom(time, atHorizon(time, 1, lat, lead)) - (if horizon(time, lat) < -1 then 86400 else 0);
  equation
    when time >= pre(nextSunRise) then
      nextSunRise = atHorizon(time + 86400, -1, lat, lead);
    end when;
    when time >= pre(nextSunSet) then
      nextSunSet = atHorizon(time + 86400, 1, lat, lead);
    end when;
    sunUp = nextSunSet < nextSunRise;
  end SunRiseSet;

protected
  function horizon "Cosine of the hour angle at which the sun meets the horizon; beyond 1 or -1 if it does not"
    input Real t;
    input Real lat;
    output Real cosine = tan(lat)*tan(asin(sin(23.45*Constants.pi/180)*cos(2*Constants.pi*(t/86400 + 10)/365.25)));
  end horizon;

  function atHorizon "Sunrise or sunset on the day of t, or else on the first later day that has one"
    input Real t;
    input Integer side "-1 for sunrise, 1 for sunset";
    input Real lat;
    input Real lead;
    output Real instant;
  protected
    Real day = t;
    Real season, noon;
  algorithm
    while abs(horizon(day, lat)) > 1 and day < t + 366*86400 loop
      day := day + 86400;
    end while;
    season := Constants.pi*(day/86400 - 80)/182;
    noon := 86400*floor(day/86400) + 43200 - lead - 60*(9.87*sin(2*season) - 7.53*cos(season) - 1.5*sin(season));
    instant := noon + side*43200*acos(min(max(horizon(day, lat), -1), 1))/Constants.pi;
  end atHorizon;

  function firstFrom "The instant, or the same time a day later if it is past"
    input Real now;
    input Real instant;
    output Real next = if instant < now then instant + 86400 else instant;
  end firstFrom;
end Utilities;

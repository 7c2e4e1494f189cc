within CDL.Reals;
block Sort "The inputs in order"
  parameter Integer nin(final min = 0) = 0 "Number of inputs";
  parameter Boolean ascending = true "Smallest first";
  Interfaces.RealInput u[nin] "Inputs";
  Interfaces.RealOutput y[nin] "Sorted values";
  Interfaces.IntegerOutput yIdx[nin] "Which input each value is";
protected
  // The standard's results put equal inputs where Shell's method, with its gaps halved, leaves them.
  function order "The indices that sort the ranks"
    input Integer rank[:];
    output Integer index[size(rank, 1)] = 1:size(rank, 1);
  protected
    Integer gap = div(size(rank, 1), 2);
    Integer moving, hole;
  algorithm
    while gap > 0 loop
      for next in gap + 1:size(rank, 1) loop
        moving := index[next];
        hole := next;
        while hole > gap and rank[index[max(1, hole - gap)]] > rank[moving] loop
          index[hole] := index[hole - gap];
          hole := hole - gap;
        end while;
        index[hole] := moving;
      end for;
      gap := div(gap, 2);
    end while;
  end order;

  parameter Integer way = if ascending then 1 else -1;
  Integer rank[nin] = {sum(if j <> i and way*u[j] < way*u[i] then 1 else 0 for j in 1:nin) for i in 1:nin}
    "How many inputs come strictly before each";
equation
  yIdx = order(rank);
  y = {u[yIdx[i]] for i in 1:nin};
end Sort;

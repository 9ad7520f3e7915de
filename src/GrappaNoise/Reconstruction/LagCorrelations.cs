namespace GrappaNoise.Reconstruction;

/// <summary>
/// Correlations of data whose longest axis is last. The boxes of one lag differ only at their borders, so the data is
/// multiplied once for each lag, cut at those borders, and each box is read from running sums. In long lines, the middle
/// is not multiplied, but taken from the whole line's sum, which its spectra give.
/// </summary>
internal sealed unsafe class LagCorrelations
{
    // Spectra take up to about four times the data's memory.
    private const long MostBytesWithSpectra = 64 << 20;

    private readonly CoilData<double> left,
        right;
    private readonly int coils;
    private readonly Dictionary<Int3, List<Wanted>> requests = [];
    private readonly LineSpectra? spectra;
    private readonly LineEnds leftEnds,
        rightEnds;

    private LagCorrelations(CoilData<double> left, CoilData<double> right, List<Correlation> wanted, Scratch memory)
    {
        (this.left, this.right, coils) = (left, right, left.Coils);
        foreach ((Int3 first, Int3 second, Box positions, Matrix<Complex> block) in wanted)
        {
            bool mirrored = left.Data == right.Data && first.CompareTo(second) > 0;
            Int3 lag = mirrored ? first - second : second - first;
            if (!requests.TryGetValue(lag, out List<Wanted>? list))
                requests[lag] = list = [];
            list.Add(new Wanted(positions.Shifted(mirrored ? second : first), mirrored, block));
        }

        int reach = requests.Keys.Max(lag => Math.Abs(lag.C));
        if (
            LineSpectra.IsLong(left.Size.C, reach)
            && left.Size.Volume * coils * sizeof(Complex) <= MostBytesWithSpectra
        )
            spectra = new LineSpectra(left, right, reach, memory);
        int margin = left.Size.C - wanted.Min(each => each.Positions.Size.C);
        leftEnds = new LineEnds(left, margin, memory);
        rightEnds = left.Data == right.Data ? leftEnds : new LineEnds(right, margin, memory);
    }

    public static void Add(CoilData<double> left, CoilData<double> right, List<Correlation> wanted)
    {
        using var scratch = new Scratch();
        new LagCorrelations(left, right, wanted, scratch).AddAll();
    }

    private void AddAll()
    {
        Int3[][] groups =
        [
            .. requests
                .Keys.GroupBy(lag => spectra is null ? lag : lag with { C = 0 })
                .Select(group => group.ToArray()),
        ];
        WorkerPool.Run(groups.Length, _ => item => Add(groups[item]), divisible: spectra is not null);
    }

    // The lags differ only along the lines.
    private void Add(Int3[] lags)
    {
        using var shared = new Scratch();
        int[] planes = Cuts(lags, 0, []),
            lines = Cuts(lags, 1, []);
        Box Strip(Int3 cell) =>
            new(new Int3(planes[cell.A], lines[cell.B], 0), new Int3(planes[cell.A + 1], lines[cell.B + 1], 1));
        Box[] strips =
        [
            .. new Box(default, new Int3(planes.Length - 1, lines.Length - 1, 1)).Positions().Select(Strip),
        ];
        Matrix<Complex>? whole = spectra?.Sums(strips, lags, shared);
        int[][] along = Array.ConvertAll(lags, lag =>
            Cuts([lag], 2, spectra is null ? [] : [Math.Max(-lag.C, 0), left.Size.C - Math.Max(lag.C, 0)])
        );
        WorkerPool.Run(lags.Length, scratch =>
        {
            Matrix<Complex> sums = scratch.Matrix<Complex>(
                strips.Length * (along.Max(cuts => cuts.Length) - 1),
                coils * coils,
                zeroed: false
            );
            Matrix<Complex> total = scratch.Matrix<Complex>(coils, coils);
            return item =>
            {
                (Int3 lag, int[] cuts) = (lags[item], along[item]);
                for (int strip = 0, count = cuts.Length - 1; strip < strips.Length; strip++)
                    SumAlong(
                        strips[strip],
                        lag,
                        cuts,
                        sums.RowRange(strip * count, count),
                        whole is { } all ? all.Unfold(strip, lags.Length).Row(item) : []
                    );
                var cells = new Int3(planes.Length - 1, lines.Length - 1, cuts.Length - 1);
                SumAcross(sums, cells);
                foreach (Wanted wanted in requests[lag])
                {
                    Read(sums, cells, wanted.Box, [planes, lines, cuts], total);
                    wanted.Add(total);
                }
            };
        });
    }

    private int[] Cuts(Int3[] lags, int axis, HashSet<int> cuts)
    {
        foreach (Int3 lag in lags)
        {
            foreach (Wanted wanted in requests[lag])
            {
                cuts.Add(wanted.Box.Start[axis]);
                cuts.Add(wanted.Box.Stop[axis]);
            }
        }
        return [.. cuts.Order()];
    }

    // Running sums up to each cut. With the whole lines' sum, those beyond the widest cell are counted back from the
    // end.
    private void SumAlong(Box strip, Int3 lag, int[] cuts, Matrix<Complex> sums, Span<Complex> whole)
    {
        Execution.Poll();
        int widest = whole.IsEmpty
            ? sums.Rows
            : Enumerable.Range(0, sums.Rows).MaxBy(cell => cuts[cell + 1] - cuts[cell]);
        sums.Row(0).Clear();
        for (int cell = 0; cell < widest; cell++)
        {
            sums.Row(Math.Max(cell - 1, 0)).CopyTo(sums.Row(cell));
            AddProducts(sums.Unfold(cell, coils), strip, cuts[cell], cuts[cell + 1], lag, 1);
        }
        whole.CopyTo(sums.Row(sums.Rows - 1));
        for (int cell = sums.Rows - 1; cell > widest; cell--)
        {
            sums.Row(cell).CopyTo(sums.Row(cell - 1));
            AddProducts(sums.Unfold(cell - 1, coils), strip, cuts[cell], cuts[cell + 1], lag, -1);
        }
    }

    private void AddProducts(Matrix<Complex> sum, Box strip, int start, int stop, Int3 lag, double sign)
    {
        int length = stop - start;
        for (int plane = strip.Start.A; plane < strip.Stop.A; plane++)
        {
            // Each product runs the longer way.
            for (int index = start; index < stop && length < strip.Size.B; index++)
            {
                var first = new Int3(plane, strip.Start.B, index);
                Gemm.Fast.Add(
                    sum,
                    leftEnds.Across(first, strip.Size.B).Adjoint,
                    rightEnds.Across(first + lag, strip.Size.B),
                    sign
                );
            }
            for (int line = strip.Start.B; line < strip.Stop.B && length >= strip.Size.B; line++)
            {
                var first = new Int3(plane, line, start);
                Matrix<Complex> x = left.Rows(left.Size.IndexOf(first), length).As<Complex>(),
                    y = right.Rows(right.Size.IndexOf(first + lag), length).As<Complex>();
                Gemm.Fast.Add(sum, x.Adjoint, y, sign);
            }
        }
    }

    private static void SumAcross(Matrix<Complex> sums, Int3 cells)
    {
        Span<double> Rows(int first, int count) => sums.RowRange(first * cells.C, count * cells.C).Reals;
        for (int a = 0; a < cells.A; a++)
        {
            for (int b = 1; b < cells.B; b++)
                Spans.AddScaled(Rows((a * cells.B) + b, 1), 1, Rows((a * cells.B) + b - 1, 1));
            if (a > 0)
                Spans.AddScaled(Rows(a * cells.B, cells.B), 1, Rows((a - 1) * cells.B, cells.B));
        }
    }

    private static void Read(Matrix<Complex> sums, Int3 cells, Box box, ReadOnlySpan<int[]> cuts, Matrix<Complex> total)
    {
        Int3 before = default,
            last = default;
        for (int axis = 0; axis < 3; axis++)
            (before[axis], last[axis]) = (
                cuts[axis].AsSpan().IndexOf(box.Start[axis]) - 1,
                cuts[axis].AsSpan().IndexOf(box.Stop[axis]) - 1
            );
        sums.Row(cells.IndexOf(last)).CopyTo(total.Elements);
        for (int corner = 1; corner < 8; corner++)
        {
            var cell = new Int3(
                ((corner & 1) == 0 ? last : before).A,
                ((corner & 2) == 0 ? last : before).B,
                ((corner & 4) == 0 ? last : before).C
            );
            if (cells.Contains(cell))
                Spans.AddScaled(
                    total.Reals,
                    BitOperations.PopCount((uint)corner) % 2 == 0 ? 1 : -1,
                    sums.Row(cells.IndexOf(cell)).Reals()
                );
        }
    }

    private readonly record struct Wanted(Box Box, bool Mirrored, Matrix<Complex> Block)
    {
        public void Add(Matrix<Complex> total)
        {
            if (Mirrored)
                Spans.AddAdjoint(Block, total);
            else
                Spans.Add(Block, total);
        }
    }
}

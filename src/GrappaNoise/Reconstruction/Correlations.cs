namespace GrappaNoise;

/// <summary>
/// Sums Σ x(t)ᴴ x(t + lag) of calibration data over boxes of positions t: the blocks of the normal equations. The boxes of one lag
/// differ only at their borders, so the data is multiplied once for each lag, cut at those borders, and each box is read from running sums.
/// </summary>
internal sealed class Correlations(Window data, int coils)
{
    private readonly Dictionary<Int3, List<(Box Box, bool Mirrored, Matrix<Complex> Block)>> requests = [];

    /// <summary>Asks for the sum of x(t + first)ᴴ x(t + second) over the positions t of a box.</summary>
    public void Request(Int3 first, Int3 second, Box positions, Matrix<Complex> block)
    {
        bool mirrored = first.CompareTo(second) > 0;
        Int3 lag = mirrored ? first - second : second - first;
        if (!requests.TryGetValue(lag, out var list))
            requests[lag] = list = [];
        list.Add((positions.Shifted(mirrored ? second : first), mirrored, block));
    }

    public void Deliver()
    {
        Int3[] lags = [.. requests.Keys];
        WorkerPool.Run(lags.Length, _ => item => Deliver(lags[item]));
        requests.Clear();
    }

    private void Deliver(Int3 lag)
    {
        int[][] cuts = [.. Enumerable.Range(0, 3).Select(axis => Cuts(requests[lag], axis))];
        Int3 cells = Int3.Of(axis => cuts[axis].Length - 1);
        using var scratch = new Scratch();
        Matrix<Complex> sums = RunningSums(lag, cuts, cells, scratch), total = scratch.Matrix<Complex>(coils, coils);
        foreach ((Box box, bool mirrored, Matrix<Complex> block) in requests[lag])
        {
            total.Elements.Clear();
            for (int corner = 0; corner < 8; corner++)
            {
                int Cell(int axis) => Array.BinarySearch(cuts[axis], (corner & (1 << axis)) == 0 ? box.Stop[axis] : box.Start[axis]) - 1;
                var cell = new Int3(Cell(0), Cell(1), Cell(2));
                if (cells.Contains(cell))
                    Spans.AddScaled(total.Reals, BitOperations.PopCount((uint)corner) % 2 == 0 ? 1 : -1, sums.Row(cells.IndexOf(cell)).Reals());
            }
            for (int row = 0; row < coils; row++)
            {
                Span<Complex> target = block.Row(row);
                if (!mirrored)
                    total.Row(row).CopyTo(target);
                for (int column = 0; mirrored && column < coils; column++)
                    target[column] = Complex.Conjugate(total[column, row]);
            }
        }
    }

    private static int[] Cuts(List<(Box Box, bool Mirrored, Matrix<Complex> Block)> list, int axis)
    {
        var cuts = new HashSet<int>();
        foreach ((Box box, _, _) in list)
        {
            cuts.Add(box.Start[axis]);
            cuts.Add(box.Stop[axis]);
        }
        return [.. cuts.Order()];
    }

    private Matrix<Complex> RunningSums(Int3 lag, int[][] cuts, Int3 cells, Scratch scratch)
    {
        Matrix<Complex> sums = scratch.Matrix<Complex>((int)cells.Volume, coils * coils);
        for (int index = 0; index < sums.Rows; index++)
        {
            Execution.Poll();
            Int3 cell = cells.PositionOf(index);
            int first = cuts[2][cell.C], count = cuts[2][cell.C + 1] - first;
            for (int a = cuts[0][cell.A]; a < cuts[0][cell.A + 1]; a++)
                for (int b = cuts[1][cell.B]; b < cuts[1][cell.B + 1]; b++)
                    Gemm.Add(sums.Unfold(index, coils), data.Rows(new Int3(a, b, first), count).Adjoint, data.Rows(new Int3(a, b, first) + lag, count));
        }
        for (int axis = 0; axis < 3; axis++)
        {
            for (int index = 0, step = cells.IndexOf(default(Int3).With(axis, 1)); index < sums.Rows; index++)
            {
                if (cells.PositionOf(index)[axis] > 0)
                    Spans.AddScaled(sums.Row(index).Reals(), 1, sums.Row(index - step).Reals());
            }
        }
        return sums;
    }
}

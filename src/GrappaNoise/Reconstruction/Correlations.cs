namespace GrappaNoise.Reconstruction;

/// <summary>A block of normal equations: the sum of x(t + First)ᴴ y(t + Second) over the positions t of a box.</summary>
internal readonly record struct Correlation(Int3 First, Int3 Second, Box Positions, Matrix<Complex> Block);

/// <summary>Computes the blocks of normal equations from correlations, and never multiplies the equations out.</summary>
internal static class Correlations
{
    // The centre of a calibration block holds its largest samples.
    private const int CentralSamples = 16;

    /// <summary>A power of two that keeps the data's squares in range. It leaves every digit as it is.</summary>
    public static double ScaleFor(NdArray data, string name)
    {
        Int3 size = Int3.Of(axis => Math.Min(data.GridSize[axis], CentralSamples));
        using var samples = new NativeBuffer<Complex>(size.Volume * data.Coils, zeroed: false);
        data.Read(Box.At(Int3.Of(axis => (data.GridSize[axis] - size[axis]) / 2), size), samples.Span);
        Arguments.RequireFinite(samples.Span, name);
        double largest = Spans.LargestMagnitude(samples.Span.Reals());
        largest = largest > 0 ? largest : Math.Sqrt(CoilMixing.Energies(data, name).Max());
        return largest > 0
            ? Math.ScaleB(1, -Math.ILogB(largest))
            : throw new CalibrationException($"{name} is all zero.");
    }

    /// <summary>Adds to each block the correlation of scale · x and scale · y, which may be the same array.</summary>
    public static void Add(NdArray x, NdArray y, double scale, List<Correlation> wanted, string name)
    {
        int[] order = [.. Enumerable.Range(0, 3).OrderBy(axis => x.GridSize[axis])];
        int Reach(int axis) => wanted.Max(each => Math.Abs(each.Second[axis] - each.First[axis]));
        bool hasTwoLongAxes =
            order[1..].All(axis => LineSpectra.IsLong(x.GridSize[axis], Reach(axis))) && x.GridSize[order[0]] > 1;
        order = hasTwoLongAxes ? [order[2], order[0], order[1]] : order;
        Int3 Oriented(Int3 position) => new(position[order[0]], position[order[1]], position[order[2]]);
        List<Correlation> oriented = wanted.ConvertAll(each => new Correlation(
            Oriented(each.First),
            Oriented(each.Second),
            new Box(Oriented(each.Positions.Start), Oriented(each.Positions.Stop)),
            each.Block
        ));

        using var scratch = new Scratch();
        CoilData<double> left = Scaled(x.Arrange([.. order, 3]), scale, name, scratch),
            right = x == y ? left : Scaled(y.Arrange([.. order, 3]), scale, name, scratch);
        if (hasTwoLongAxes)
            new VolumeCorrelations(left, right, oriented).Add();
        else
            LagCorrelations.Add(left, right, oriented);
    }

    private static CoilData<double> Scaled(NdArray data, double scale, string name, Scratch owner)
    {
        var copy = CoilData<double>.Allocate(data.GridSize, data.Coils, owner);
        Blocks blocks = Blocks.RowMajor(data);
        WorkerPool.Run(blocks.Count, _ => item =>
            {
                Box block = blocks[item];
                Matrix<Complex> rows = copy.Rows(copy.Size.IndexOf(block.Start), (int)block.Size.Volume).As<Complex>();
                data.Read(block, rows.Elements);
                Arguments.RequireFinite(rows.Elements, name);
                Spans.Scale(rows.Reals, scale);
            });
        return copy;
    }
}

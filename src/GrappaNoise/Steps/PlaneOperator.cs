namespace GrappaNoise.Steps;

/// <summary>
/// An operator as it acts within one plane, when its pattern does not change along an axis. Its taps are sorted by
/// their <i>shift</i>, the offset along that axis. At the pixel ω, the weights are Σ W[shift] exp(-iω shift).
/// </summary>
internal sealed class PlaneOperator<T>
    where T : unmanaged
{
    // A row of all weights for each shift.
    private readonly Matrix<ComplexOf<T>> byShift;

    // The same weights as factors of a constant, and of each distance's cosine and sine, which halves the work of a sum.
    private readonly Matrix<T> byWave;

    // A row of those functions for each pixel.
    private readonly Matrix<T> waves;

    public PlaneOperator(Operator operation, GridAxis along, int axis, Scratch owner)
    {
        (Pattern whole, KernelSet kernels) = operation;
        (SourceCoils, TargetCoils, Along) = (kernels.SourceCoils, kernels.TargetCoils, along);
        (KeepsUnchanged, LeavesSources) = (kernels.KeepsUnchanged, operation.LeavesSources);
        (Extent, IsCircular) = ((whole.Extent.Start[axis], whole.Extent.Stop[axis]), whole.Circular[axis]);
        var extent = new Box(whole.Extent.Start.With(axis, 0), whole.Extent.Stop.With(axis, 1));
        Pattern = owner.Own(whole.Copy(whole.Size.With(axis, 1), extent));

        Int3[] InPlane(int kernel) =>
            [.. kernels.Shapes.OffsetsOf(kernel).ToArray().Select(offset => offset.With(axis, 0)).Distinct()];
        Shapes = KernelShapes.Of([.. Enumerable.Range(0, kernels.Shapes.Count).Select(InPlane)]);
        Shifts = [.. kernels.Shapes.Offsets.Select(offset => offset[axis]).Prepend(0).Distinct()];
        using var scratch = new Scratch();
        Matrix<Complex> sorted = SortedByShift(kernels, axis, typeof(T) == typeof(double) ? owner : scratch);
        int[] distances = [.. Shifts.Skip(1).Select(Math.Abs).Distinct()];
        byShift = owner.Narrowed<T>(sorted);
        byWave = ByWave(sorted, distances, owner);
        waves = RealWaves(distances, owner);
    }

    public Pattern Pattern { get; }

    /// <summary>The taps within a plane. After their weights come those of a kept sample.</summary>
    public KernelShapes Shapes { get; }

    public GridAxis Along { get; }

    /// <summary>The first is 0.</summary>
    public int[] Shifts { get; }

    /// <summary>The indices along the axis that are used.</summary>
    public (int Start, int Stop) Extent { get; }

    public bool IsCircular { get; }

    public int SourceCoils { get; }

    public int TargetCoils { get; }

    public bool KeepsUnchanged { get; }

    public bool LeavesSources { get; }

    public int Lines => Filler<T>.Lines(Pattern);

    private int WeightRows => (Shapes.Taps + 1) * SourceCoils;

    /// <summary>A row for each pixel, and a column scale · exp(iω frequency) for each frequency.</summary>
    public static Matrix<ComplexOf<T>> Waves(GridAxis along, int[] frequencies, double scale, Scratch owner)
    {
        Matrix<ComplexOf<T>> waves = owner.Matrix<ComplexOf<T>>(along.Pixels, frequencies.Length);
        foreach ((int column, int frequency) in frequencies.Index())
        foreach ((int pixel, Complex value) in along.Wave(frequency).Index())
            waves[pixel, column] = Precision<T>.Of(scale * value);
        return waves;
    }

    public Filler<T> NewFiller() => new(Pattern, Shapes);

    public Matrix<ComplexOf<T>> NewWeights(int pixels, Scratch owner) =>
        owner.SkewedMatrix<ComplexOf<T>>(pixels, byShift.Columns, zeroed: false);

    public Matrix<ComplexOf<T>> WeightsOfShift(int number) => byShift.Unfold(number, WeightRows);

    /// <summary>Writes the weights of neighbouring pixels into the rows of memory from <see cref="NewWeights"/>.</summary>
    public void SumShifts(int firstPixel, Matrix<ComplexOf<T>> memory)
    {
        if (Shifts.Length == 1)
            return;
        int used = byShift.Columns - (KeepsUnchanged ? SourceCoils * TargetCoils : 0);
        Matrix<T> sums = memory.ColumnRange(0, used).As<T>();
        Gemm.Set(sums, waves.RowRange(firstPixel, memory.Rows), byWave.ColumnRange(0, sums.Columns));
    }

    /// <summary>The weights of one of the pixels of <see cref="SumShifts"/>.</summary>
    public Matrix<ComplexOf<T>> WeightsIn(Matrix<ComplexOf<T>> memory, int row) =>
        Shifts.Length == 1 ? WeightsOfShift(0) : memory.Unfold(row, WeightRows);

    private Matrix<T> RealWaves(int[] distances, Scratch owner)
    {
        Matrix<T> functions = owner.Matrix<T>(Along.Pixels, 1 + (2 * distances.Length));
        for (int pixel = 0; pixel < Along.Pixels; pixel++)
            functions[pixel, 0] = Precision<T>.Of(1.0);
        foreach ((int number, int distance) in distances.Index())
        foreach ((int pixel, Complex value) in Along.Wave(distance).Index())
        {
            functions[pixel, 1 + (2 * number)] = Precision<T>.Of(value.Real);
            functions[pixel, 2 + (2 * number)] = Precision<T>.Of(value.Imaginary);
        }
        return functions;
    }

    // W[d] exp(-iωd) + W[-d] exp(iωd) = (W[d] + W[-d]) cos ωd + i (W[-d] - W[d]) sin ωd
    private Matrix<T> ByWave(Matrix<Complex> sorted, int[] distances, Scratch owner)
    {
        var factors = owner.SkewedMatrix<ComplexOf<T>>(1 + (2 * distances.Length), sorted.Columns, zeroed: false);
        Precision<T>.Convert(sorted.Row(0), factors.Row(0));
        Span<Complex> Of(int shift) => Shifts.Contains(shift) ? sorted.Row(Shifts.IndexOf(shift)) : [];
        foreach ((int number, int distance) in distances.Index())
        {
            Span<Complex> ahead = Of(distance),
                behind = Of(-distance);
            Span<ComplexOf<T>> ofCosine = factors.Row(1 + (2 * number)),
                ofSine = factors.Row(2 + (2 * number));
            for (int index = 0; index < ofCosine.Length; index++)
            {
                Complex first = ahead.IsEmpty ? 0 : ahead[index],
                    second = behind.IsEmpty ? 0 : behind[index];
                ofCosine[index] = Precision<T>.Of(first + second);
                ofSine[index] = Precision<T>.Of(
                    new Complex(first.Imaginary - second.Imaginary, second.Real - first.Real)
                );
            }
        }
        return factors.As<T>();
    }

    private Matrix<Complex> SortedByShift(KernelSet kernels, int axis, Scratch owner)
    {
        Matrix<Complex> exact = owner.Matrix<Complex>(Shifts.Length, WeightRows * TargetCoils);
        Span<double> Tap(int shift, int tap) =>
            exact.Unfold(shift, WeightRows).RowRange(tap * SourceCoils, SourceCoils).Reals;
        for (int kernel = 0; kernel < Shapes.Count; kernel++)
        {
            int tap = kernels.Shapes.FirstTap(kernel);
            foreach (Int3 offset in kernels.Shapes.OffsetsOf(kernel))
            {
                int inPlane = Shapes.FirstTap(kernel) + Shapes.OffsetsOf(kernel).IndexOf(offset.With(axis, 0));
                Spans.AddScaled(Tap(Shifts.IndexOf(offset[axis]), inPlane), 1, kernels.Weights(tap++).Reals);
            }
        }
        kernels.Weights(kernels.KeptTap).Reals.CopyTo(Tap(0, Shapes.Taps));
        return exact;
    }
}

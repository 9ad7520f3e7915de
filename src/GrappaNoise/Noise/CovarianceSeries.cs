namespace GrappaNoise.Noise;

/// <summary>
/// Γ(pixel) in cosines and sines about the middle of the image. A line's value has a row for each entry of a
/// <see cref="PackedHermitian"/>, a column for each function along the line, and a last column for the covariance
/// against which g is measured. Along a readout with <see cref="ColumnVariances"/>, the functions are a constant, and
/// then the waves times each class's variances.
/// </summary>
internal sealed class CovarianceSeries
{
    // What the pixel kernel takes for each entry beside its functions, in multiply-adds: once, and for each fold.
    private const int StepsOfLane = 3,
        StepsOfFold = 4;

    // The widest register. The choice of the axes must not depend on the processor.
    private const int LanesAtOnce = 8;

    private readonly int[][] frequencies;
    private readonly int entries,
        readout = -1,
        classCount;
    private readonly NativeBuffer<double>? ofReference;

    /// <summary>
    /// Builds the series. g is measured against <paramref name="reference"/> times the covariance of a kept sample.
    /// </summary>
    public CovarianceSeries(
        Grid grid,
        KernelSet kernels,
        NoiseModel noise,
        IEnumerable<SourceGroup>[] classes,
        ColumnVariances? columns,
        double reference,
        Scratch owner
    )
    {
        using var scratch = new Scratch();
        Dictionary<Int3, Matrix<Complex>>[] sums = Array.ConvertAll(classes, groups =>
            LagSums.Compute(grid, kernels, noise, groups, scratch)
        );
        IEnumerable<Int3> lags = sums.SelectMany(ofClass => ofClass.Keys);
        int[] Frequencies(int axis) => [.. lags.Select(lag => Math.Abs(lag[axis])).Append(0).Distinct().Order()];
        frequencies = [Frequencies(0), Frequencies(1), Frequencies(2)];
        if (columns is not null)
        {
            (readout, classCount) = (columns.Axis, classes.Length);
            ofReference = owner.Buffer<double>(columns.OfReference.Length);
            columns.OfReference.CopyTo(ofReference.Span);
        }
        entries = grid.Coils * grid.Coils;
        (Order, Folding) = Cheapest(grid);
        Matrix<double> lanes = Basis(grid, columns, Order.C, scratch);
        LaneBasis = owner.Matrix<double>(lanes.Columns, Simd.Padded(lanes.Rows));
        for (int function = 0; function < lanes.Columns; function++)
        for (int pixel = 0; pixel < lanes.Rows; pixel++)
            LaneBasis[function, pixel] = lanes[pixel, function];
        Lines = new SeparableSeries<double>(
            Basis(grid, columns, Order.A, owner),
            Basis(grid, columns, Order.B, owner),
            entries * (lanes.Columns + 1L),
            owner
        );

        Span<double> even = scratch.Buffer<double>(entries).Span,
            odd = scratch.Buffer<double>(entries).Span;
        for (int lineClass = 0; lineClass < sums.Length; lineClass++)
        {
            foreach ((Int3 lag, Matrix<Complex> sum) in sums[lineClass])
            {
                Execution.Poll();
                MoveToMiddle(grid, lag, sum);
                PackedHermitian.PackParts(sum, even, odd);
                AddWave(lag, lineClass, even, odd);
            }
        }
        CoilMatrix keptSample = kernels.Mixing.Propagate(noise.Matrix);
        PackedHermitian.PackParts(keptSample.In(scratch).Transposed, even, odd);
        AddColumn(new Int3(0, 0, lanes.Columns), reference / 2, even);
        TurnCoefficients(lanes.Columns + 1, scratch);
    }

    /// <summary>
    /// The grid axes that serve as plane, row and lane axis. They do not depend on any array's memory order.
    /// </summary>
    public Int3 Order { get; }

    /// <summary>A row for each function along a line, and a column for each pixel, padded to whole tiles.</summary>
    public Matrix<double> LaneBasis { get; }

    public Folding Folding { get; }

    public SeparableSeries<double> Lines { get; }

    /// <summary>Gives the reference of one line, which the series holds for white noise, its factor at each pixel.</summary>
    public void ScaleReference(Int3 lineStart, Span<double> reference)
    {
        if (ofReference is null)
            return;
        if (Order.C != readout)
            Spans.Scale(reference, ofReference[Order.A == readout ? lineStart.A : lineStart.B]);
        for (int pixel = 0; Order.C == readout && pixel < ofReference.Length; pixel++)
            reference[pixel] *= ofReference[pixel];
    }

    private int Waves(int axis) => (2 * frequencies[axis].Length) - 1;

    private int FirstWave(int axis, int lineClass) => axis == readout ? 1 + (lineClass * Waves(axis)) : 0;

    // The pixel kernel takes an odd number.
    private int Functions(int axis) => axis == readout ? FirstWave(axis, classCount) | 1 : Waves(axis);

    private (Int3 Order, Folding Folding) Cheapest(Grid grid)
    {
        Int3 pixels = grid.ImageSize;
        Int3 WithLane(int lane) =>
            pixels[(lane + 1) % 3] <= pixels[(lane + 2) % 3]
                ? new Int3((lane + 1) % 3, (lane + 2) % 3, lane)
                : new Int3((lane + 2) % 3, (lane + 1) % 3, lane);
        IEnumerable<Folding> Foldings(int lane) =>
            lane == readout ? [new Folding(1, pixels[lane])] : Folding.OfWaves(grid.Axes[lane], frequencies[lane]);
        double Cost((Int3 Order, Folding Folding) choice)
        {
            (Int3 order, Folding folding) = choice;
            double ofLane = Functions(order.C) + StepsOfLane + (StepsOfFold * folding.Count);
            double ofLine = 2.0 * Functions(order.B) * (Functions(order.C) + StepsOfLane);
            int lanes = (folding.Length + LanesAtOnce - 1) / LanesAtOnce * LanesAtOnce;
            return ((ofLane * lanes) + ofLine) / pixels[order.C];
        }
        return ((int[])[2, 1, 0])
            .SelectMany(lane => Foldings(lane).Select(folding => (WithLane(lane), folding)))
            .MinBy(Cost);
    }

    // The sum is stored conjugated.
    private static void MoveToMiddle(Grid grid, Int3 lag, Matrix<Complex> sum)
    {
        Complex factor = 1;
        foreach ((int axis, GridAxis along) in grid.Axes.Index())
            factor *= along.AboutMiddle.Ramp(lag[axis]) * along.Ramp(-lag[axis]);
        Spans.Scale(sum.Elements, factor);
    }

    private Matrix<double> Basis(Grid grid, ColumnVariances? columns, int axis, Scratch owner)
    {
        if (columns?.Axis != axis)
            return WaveBasis(grid, axis, owner);
        using var scratch = new Scratch();
        Matrix<double> waves = WaveBasis(grid, axis, scratch),
            basis = owner.Matrix<double>(waves.Rows, Functions(axis));
        for (int pixel = 0; pixel < waves.Rows; pixel++)
        {
            basis[pixel, 0] = 1;
            foreach ((int lineClass, double[] variances) in columns.OfClasses.Index())
                Spans.AddScaled(
                    basis.Row(pixel).Slice(FirstWave(axis, lineClass), waves.Columns),
                    variances[pixel],
                    waves.Row(pixel)
                );
        }
        return basis;
    }

    // Column 0 is constant; columns 2k - 1 and 2k are the cosine and the sine of the k-th frequency.
    private Matrix<double> WaveBasis(Grid grid, int axis, Scratch owner)
    {
        Matrix<double> basis = owner.Matrix<double>(grid.Axes[axis].Pixels, Waves(axis));
        for (int k = 0; k < frequencies[axis].Length; k++)
        {
            Complex[] wave = grid.Axes[axis].AboutMiddle.Wave(frequencies[axis][k]);
            for (int pixel = 0; pixel < wave.Length; pixel++)
                (basis[pixel, 2 * k], basis[pixel, Math.Max((2 * k) - 1, 0)]) = (
                    wave[pixel].Imaginary,
                    wave[pixel].Real
                );
        }
        return basis;
    }

    // Γ gains (G + Gᴴ) cos θ + i (G - Gᴴ) sin θ, and cos θ + i sin θ is the product of (cos ± i sin) over the axes.
    private void AddWave(Int3 lag, int lineClass, Span<double> even, Span<double> odd)
    {
        for (int sines = 0; sines < 8; sines++)
        {
            Int3 functions = default;
            int count = BitOperations.PopCount((uint)sines),
                sign = count < 2 ? 1 : -1;
            for (int role = 0; role < 3; role++)
            {
                int along = lag[Order[role]],
                    k = Array.BinarySearch(frequencies[Order[role]], Math.Abs(along));
                bool sine = (sines & (1 << role)) != 0;
                functions[role] = FirstWave(Order[role], lineClass) + (sine ? 2 * k : Math.Max((2 * k) - 1, 0));
                sign *= sine ? Math.Sign(along) : 1;
            }
            if (sign != 0)
                AddColumn(functions, sign, count % 2 == 0 ? even : odd);
        }
    }

    // While the coefficients are summed, each has its columns as rows.
    private void AddColumn(Int3 functions, double scale, Span<double> values)
    {
        Matrix<double> turned = Lines.Coefficient(functions.A, functions.B, Functions(Order.C) + 1);
        Spans.AddScaled(turned.Row(functions.C), scale, values);
    }

    private unsafe void TurnCoefficients(int columns, Scratch scratch)
    {
        Matrix<double> turned = scratch.Matrix<double>(columns, entries, zeroed: false);
        for (int a = 0; a < Functions(Order.A); a++)
        for (int b = 0; b < Functions(Order.B); b++)
        {
            Execution.Poll();
            Matrix<double> coefficient = Lines.Coefficient(a, b, entries);
            coefficient.Elements.CopyTo(turned.Elements);
            Transposition.Turn(turned.Data, entries, coefficient.Data, columns, columns, entries);
        }
    }
}

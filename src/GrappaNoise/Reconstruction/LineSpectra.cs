namespace GrappaNoise.Reconstruction;

/// <summary>
/// The short Fourier transforms of calibration data along its lines (overlap-save). One product for each frequency then
/// gives Σ x(t)ᴴ y(t + lag) over whole lines for every lag along them, at the cost of one or two lags.
/// </summary>
internal sealed class LineSpectra
{
    private const int FewestPoints = 16;

    // A line of fewer segments is multiplied out in as little time.
    private const int FewestSegments = 4;

    // About the number of boxes of lines, each of which takes its own transform back to the lags.
    private const int UsualBoxes = 5;

    // Longer transforms overlap less, but cost more on the way back. These have fast FFTs.
    private static readonly int[] UsualPoints = [16, 24, 32, 36, 40, 48, 60, 64, 72];

    private readonly Int3 size;
    private readonly GridAxis frequencies;
    private readonly int coils,
        reach,
        points,
        segments;
    private readonly Matrix<Complex> left,
        right;

    /// <summary>Transforms the data, for lags of up to <paramref name="reach"/> along the lines.</summary>
    public LineSpectra(CoilData<double> x, CoilData<double> y, int reach, Scratch owner)
    {
        (size, coils, this.reach) = (x.Size, x.Coils, reach);
        int Segments(int length) => (size.C + length - (2 * reach) - 1) / (length - (2 * reach));
        long Cost(int length) =>
            length * (((long)Segments(length) * size.A * size.B) + (UsualBoxes * ((2 * reach) + 1)));
        points = UsualPoints.Append(Points(reach)).Where(length => length >= Points(reach)).MinBy(Cost);
        segments = Segments(points);
        frequencies = new GridAxis(points, points, points, points / 2, points / 2, null);
        left = Transform(x, margin: 0, owner);
        right = Transform(y, margin: reach, owner);
    }

    /// <summary>Whether spectra pay along an axis of this length.</summary>
    public static bool IsLong(int length, int reach) => reach > 0 && length >= FewestSegments * Points(reach);

    /// <summary>For each box of lines a row, which holds the sum for each lag. The lags differ only along the lines.</summary>
    public Matrix<Complex> Sums(Box[] boxes, Int3[] lags, Scratch scratch)
    {
        Int3 across = lags[0] with { C = 0 };
        Matrix<Complex> inverse = scratch.Matrix<Complex>(lags.Length, points);
        foreach ((int row, Int3 lag) in lags.Index())
            frequencies.AddWave(inverse.Row(row), lag.C + reach, 1.0 / points);
        Matrix<Complex> sums = scratch.Matrix<Complex>(boxes.Length, inverse.Rows * coils * coils, zeroed: false);
        Matrix<Complex> products = scratch
            .Matrix<Complex>(points, Simd.Skewed(coils * coils), zeroed: false)
            .ColumnRange(0, coils * coils);
        long planeLength = (long)size.B * segments * Simd.Skewed(coils);
        foreach ((int index, Box box) in boxes.Index())
        {
            Gemm.Term[] planes =
            [
                .. Enumerable
                    .Range(0, box.Size.A)
                    .Select(plane => new Gemm.Term(plane * planeLength, plane * planeLength)),
            ];
            WorkerPool.Run(points, _ => frequency =>
                {
                    Matrix<Complex> x = Lines(left, frequency, box.Start, box.Size.B),
                        y = Lines(right, frequency, box.Start + across, box.Size.B);
                    Gemm.Fast.Sum(products.Unfold(frequency, coils), x.Adjoint, y, planes, accumulate: false);
                });
            Matrix<Complex> byLag = sums.Unfold(index, inverse.Rows);
            WorkerPool.Run(coils, _ =>
                row =>
                    Gemm.Fast.Set(
                        byLag.ColumnRange(row * coils, coils),
                        inverse,
                        products.ColumnRange(row * coils, coils)
                    )
            );
        }
        return sums;
    }

    private static int Points(int reach) => Math.Max(FewestPoints, 4 * reach);

    // A row for each frequency. Each segment begins this margin before its own samples, and ends as far after them.
    private unsafe Matrix<Complex> Transform(CoilData<double> data, int margin, Scratch owner)
    {
        int hop = points - (2 * reach),
            width = Simd.Skewed(coils);
        Matrix<Complex> spectra = owner.Matrix<Complex>(
            points,
            Simd.Skewed(size.A * size.B * segments * width),
            zeroed: false
        );
        int ofLine = segments * width;
        var pass = new AxisPass<double>(frequencies, 0, new Int3(points, 1, 1), ofLine, toImages: false, 1);

        // A line is cut and transformed in the cache. Its zeros lie where those of every other line do.
        WorkerPool.Run(size.A * size.B, scratch =>
        {
            NativeBuffer<byte> tiles = pass.NewTiles(scratch);
            var cut = new CoilData<double>(
                scratch.Buffer<ComplexOf<double>>(points * ofLine).Data,
                new Int3(points, 1, 1),
                ofLine
            );
            var transformed = CoilData<double>.Allocate(cut.Size, ofLine, scratch);
            return line =>
            {
                for (int segment = 0; segment < segments; segment++)
                {
                    int origin = (segment * hop) - margin,
                        first = Math.Max(origin, 0),
                        count = Math.Min(origin + hop + (2 * margin), size.C) - first;
                    data.Rows(((long)line * size.C) + first, count)
                        .CopyTo(cut.Rows(first - origin, count).ColumnRange(segment * width, coils));
                }
                pass.RunHere(cut, transformed, tiles);
                transformed.Rows(0, points).As<Complex>().CopyTo(spectra.ColumnRange(line * ofLine, ofLine));
            };
        });
        return spectra;
    }

    private Matrix<Complex> Lines(Matrix<Complex> spectra, int frequency, Int3 first, int count) =>
        spectra
            .ColumnRange(
                ((first.A * size.B) + first.B) * segments * Simd.Skewed(coils),
                count * segments * Simd.Skewed(coils)
            )
            .Unfold(frequency, count * segments)
            .ColumnRange(0, coils);
}

namespace GrappaNoise.Noise;

/// <summary>Evaluates a noise field: for a combined image, for each coil, or as matrices at chosen pixels.</summary>
internal static class NoiseMaps
{
    public static void Combined(NoiseField field, NdArray weights, Maps maps, string name = "weights")
    {
        NdArray oriented = field.Oriented(field.Grid.CoilImages(weights, name));
        NdArray?[] outputs = MapWriter.Check(maps, (map, mapName) => field.Oriented(field.Grid.Image(map, mapName)));
        PseudoSeries? pseudo = MapWriter.NeedKappa(outputs) ? field.Pseudo : null;
        Blocks blocks = NoiseField.LineBlocks(oriented);
        WorkerPool.Run(blocks.Count, scratch =>
        {
            var forms = new LineForms(field.Covariance, pseudo, oriented, name, blocks.Size, scratch)
            {
                NeedsReference = maps.GFactor is not null,
            };
            var writer = new MapWriter(field.Covariance, outputs, blocks.Size, 1, scratch);
            return item =>
            {
                // The weights that were made last are still in the cache.
                Box block = blocks[blocks.Count - 1 - item];
                forms.Evaluate(block, line => writer.Moments(line));
                writer.Write(block);
            };
        });
    }

    public static void OfCoils(NoiseField field, Maps maps)
    {
        NdArray?[] outputs = MapWriter.Check(maps, (map, name) => field.Oriented(field.Grid.CoilImages(map, name)));
        if (Array.Find(outputs, output => output is not null) is not { } first)
            return;
        PseudoSeries? pseudo = MapWriter.NeedKappa(outputs) ? field.Pseudo : null;
        Blocks blocks = NoiseField.LineBlocks(first);
        int coils = field.Grid.Coils;
        WorkerPool.Run(blocks.Count, scratch =>
        {
            var writer = new MapWriter(field.Covariance, outputs, blocks.Size, coils, scratch);
            var (covarianceLines, pseudoLines) = (
                field.Covariance.Lines.Evaluator(blocks.Size, scratch),
                pseudo?.Lines.Evaluator(blocks.Size, scratch)
            );
            return item =>
            {
                Box block = blocks[item];
                Matrix<double> lines = covarianceLines(block);
                Matrix<Complex> pseudoValues = pseudoLines?.Invoke(block) ?? default;
                for (int line = 0; line < block.Size.A * block.Size.B; line++)
                {
                    for (int coil = 0; coil < coils; coil++)
                    {
                        Matrix<double> moments = writer.Moments(line, coil);
                        CoilVariance(
                            field.Covariance,
                            lines.Unfold(line, coils * coils).RowRange(PackedHermitian.Diagonal(coil, coils), 1),
                            moments
                        );
                        if (pseudo is not null)
                            CoilKappa(pseudo, pseudoValues.Unfold(line, coils), coil, moments);
                    }
                }
                writer.Write(block);
            };
        });
    }

    public static void AtPixels(NoiseField field, NdArray pixels, NdArray? covariance, NdArray? pseudoCovariance)
    {
        int count = pixels.LengthOf(0),
            coils = field.Grid.Coils;
        Int3[] positions = Positions(field.Grid, pixels);
        NdArray? Output(NdArray? array, string name) =>
            array
                ?.ComplexOutput(name)
                .Shaped(name, "pixels by coils by coils", count, coils, coils)
                .Arrange(-1, 0, 1, 2);
        NdArray? gamma = Output(covariance, "cov"),
            kappa = Output(pseudoCovariance, "pseudo_cov");
        PseudoSeries? pseudo = kappa is null ? null : field.Pseudo;
        Matrix<double> basis = field.Covariance.LaneBasis;
        WorkerPool.Run(count, scratch =>
        {
            var (covarianceLines, pseudoLines) = (
                field.Covariance.Lines.Evaluator(Int3.One, scratch),
                pseudo?.Lines.Evaluator(Int3.One, scratch)
            );
            Matrix<double> packed = scratch.Matrix<double>(coils * coils, 1);
            NativeBuffer<Complex> matrix = scratch.Buffer<Complex>(coils * coils);
            return item =>
            {
                Box pixel = Box.At(field.Oriented(positions[item]), Int3.One),
                    target = Box.At(new Int3(0, item, 0), new Int3(1, 1, coils));
                Gemm.Set(
                    packed,
                    covarianceLines(pixel).Unfold(0, coils * coils).ColumnRange(0, basis.Rows),
                    basis.ColumnRange(pixel.Start.C, 1)
                );
                RequireNoOverflow(packed.Elements);
                PackedHermitian.Unpack(packed.Elements, coils, matrix.Span);
                gamma?.Write(target, matrix.Span);
                Matrix<Complex> line = pseudoLines?.Invoke(pixel).Unfold(0, coils) ?? default;
                for (int entry = 0; entry < coils * coils; entry++)
                    matrix[entry] = pseudo?.Entry(line, pixel.Start.C, entry / coils, entry % coils) ?? 0;
                kappa?.Write(target, matrix.Span);
            };
        });
    }

    private static Int3[] Positions(Grid grid, NdArray pixels)
    {
        int count = pixels.LengthOf(0);
        int[] indices = pixels
            .Shaped("pixels", "a row of indices for each pixel", count, grid.Rank)
            .Indices("pixels", 0, Limits.AxisLength);

        var positions = new Int3[count];
        for (int row = 0; row < count; row++)
        {
            positions[row] = Int3.Pad(indices.AsSpan(row * grid.Rank, grid.Rank), 0);
            if (!grid.ImageSize.Contains(positions[row]))
            {
                string pixel = positions[row].Describe(grid.Rank);
                throw new InputException(
                    $"pixels holds {pixel}, outside the {NdArray.Describe(grid.ImageShape)} image."
                );
            }
        }
        return positions;
    }

    private static void CoilVariance(CovarianceSeries series, Matrix<double> diagonal, Matrix<double> moments)
    {
        Gemm.Set(
            moments.RowRange(MapWriter.Gamma, 1),
            diagonal.ColumnRange(0, series.LaneBasis.Rows),
            series.LaneBasis
        );
        RequireNoOverflow(moments.Row(MapWriter.Gamma));
        moments.Row(MapWriter.Reference).Fill(diagonal[0, series.LaneBasis.Rows]);
    }

    private static void CoilKappa(PseudoSeries series, Matrix<Complex> line, int coil, Matrix<double> moments)
    {
        for (int pixel = 0; pixel < series.LaneBasis.Rows; pixel++)
        {
            if (series.VanishesAt(pixel))
                continue;
            Complex kappa = series.Entry(line, pixel, coil, coil);
            (moments[MapWriter.KappaReal, pixel], moments[MapWriter.KappaImaginary, pixel]) = (
                kappa.Real,
                kappa.Imaginary
            );
        }
    }

    private static void RequireNoOverflow(ReadOnlySpan<double> values)
    {
        if (!Spans.AllFinite(values))
            throw new InputException(
                "The variance overflows: the kernels or the noise covariance are too large. Scale them down."
            );
    }
}

namespace GrappaNoise.Noise;

/// <summary>
/// One thread's evaluation of γ = wᴴ Γ w and κ = wᴴ C conj(w) over blocks of lines, a tile of each fold at a time.
/// </summary>
internal sealed class LineForms
{
    // It makes a row of the tiles an odd number of cache lines, so that a column spreads over all the cache's sets.
    private const int RowGap = 8;

    private readonly NdArray weights,
        mirrored;
    private readonly Folding folding;
    private readonly string name;
    private readonly int coils;
    private readonly CovarianceSeries covariance;
    private readonly PseudoSeries? pseudo;
    private readonly Func<Box, Matrix<double>> covarianceLines;
    private readonly Func<Box, Matrix<Complex>>? pseudoLines;
    private readonly Prefetcher prefetcher;
    private readonly Matrix<double> tiles,
        forms;
    private readonly Matrix<Complex> conjugates,
        products;

    public LineForms(
        CovarianceSeries covariance,
        PseudoSeries? pseudo,
        NdArray weights,
        string name,
        Int3 blockSize,
        Scratch scratch
    )
    {
        (this.covariance, this.pseudo, this.weights, this.name, coils) = (
            covariance,
            pseudo,
            weights,
            name,
            weights.Coils
        );
        covarianceLines = covariance.Lines.Evaluator(blockSize, scratch);
        (mirrored, folding) = (weights.Reversed(2), covariance.Folding);
        prefetcher = new Prefetcher(weights, blockSize with { C = Simd.Tile });
        forms = scratch.Matrix<double>(2, folding.Count * Simd.Tile);
        tiles = scratch.Matrix<double>(blockSize.A * blockSize.B * 2 * coils, forms.Columns + RowGap);
        if (pseudo is null)
            return;
        pseudoLines = pseudo.Lines.Evaluator(blockSize, scratch);
        conjugates = scratch.Matrix<Complex>(Simd.Tile, coils);
        products = scratch.Matrix<Complex>(Simd.Tile, coils * pseudo.LaneBasis.Columns);
    }

    /// <summary>Whether the variance against which g is measured is wanted too.</summary>
    public bool NeedsReference { get; init; } = true;

    /// <summary>
    /// Fills each line's moments, laid out as for <see cref="MapWriter"/>. Returns the lines' values in the covariance
    /// series.
    /// </summary>
    public Matrix<double> Evaluate(Box block, Func<int, Matrix<double>> moments)
    {
        Int3 size = block.Size;
        for (int line = 0; line < size.A * size.B; line++)
            Prefetch(block, 0, line);
        Matrix<double> lines = covarianceLines(block);
        Matrix<Complex> pseudoValues = pseudoLines?.Invoke(block) ?? default;
        for (int first = 0; first < folding.Length; first += Simd.Tile)
        {
            int count = Math.Min(Simd.Tile, folding.Length - first);
            Execution.Poll();
            ReadTiles(block, first, count);
            for (int line = 0; line < size.A * size.B; line++)
            {
                Prefetch(block, first + Simd.Tile, line);
                Matrix<double> folds = tiles.Block(line * 2 * coils, 0, 2 * coils, forms.Columns),
                    basis = covariance.LaneBasis.ColumnRange(first, count);
                Matrix<double> entries = lines.Unfold(line, coils * coils);
                if (NeedsReference)
                    Simd<double>.Run(new QuadraticForms<Count2>(folds, entries, basis, forms));
                else
                    Simd<double>.Run(new QuadraticForms<Count1>(folds, entries, basis, forms));
                bool isFinite = Spans.AllFinite(forms.Row(MapWriter.Gamma));
                for (int fold = 0; fold < folding.Count && !isFinite; fold++)
                {
                    Span<double> gamma = forms.Row(MapWriter.Gamma).Slice(fold * Simd.Tile, count);
                    AllowOnlyNaN(folds.ColumnRange(fold * Simd.Tile, count), gamma);
                }
                Matrix<double> ofLine = moments(line);
                for (int row = 0; row < (NeedsReference ? forms.Rows : 1); row++)
                    Place(forms.Row(row), first, count, ofLine.Row(row));
                for (int fold = 0; fold < folding.Count && pseudo is not null; fold++)
                {
                    Matrix<double> tile = folds.ColumnRange(fold * Simd.Tile, count);
                    Kappa(pseudo, tile, pseudoValues.Unfold(line, coils), (fold, first), ofLine);
                }
            }
        }
        return lines;
    }

    private void ReadTiles(Box block, int first, int count)
    {
        int ofLine = 2 * coils * tiles.Columns;
        var layout = new Layout(new Int3(block.Size.B * ofLine, ofLine, 1), 2 * tiles.Columns, tiles.Columns);
        for (int fold = 0; fold < folding.Count; fold++)
        {
            var tile = Box.At(block.Start with { C = folding.Start(fold) + first }, block.Size with { C = count });
            (Folding.IsMirrored(fold) ? mirrored : weights).Read(tile, tiles.Elements[(fold * Simd.Tile)..], layout);
        }
    }

    private void Prefetch(Box block, int first, int line)
    {
        for (int fold = 0; fold < folding.Count && first < folding.Length; fold++)
        {
            int lowest = folding.LowestPixel(fold, first, Simd.Tile);
            prefetcher.Fetch(block.Start with { C = lowest }, line, block.Size.A * block.Size.B);
        }
    }

    private void Place(Span<double> ofTiles, int first, int count, Span<double> pixels)
    {
        for (int fold = 0; fold < folding.Count; fold++)
        {
            Span<double> lanes = ofTiles.Slice(fold * Simd.Tile, count),
                target = pixels.Slice(folding.LowestPixel(fold, first, count), count);
            if (!Folding.IsMirrored(fold))
            {
                lanes.CopyTo(target);
                continue;
            }
            for (int lane = 0; lane < lanes.Length; lane++)
                target[lanes.Length - 1 - lane] = lanes[lane];
        }
    }

    private void AllowOnlyNaN(Matrix<double> tile, Span<double> gamma)
    {
        for (int lane = 0; lane < gamma.Length; lane++)
        {
            bool masked = false;
            for (int row = 0; row < tile.Rows; row++)
            {
                Arguments.RejectInfinity([tile[row, lane]], name);
                masked |= double.IsNaN(tile[row, lane]);
            }
            if (!masked && !double.IsFinite(gamma[lane]))
                throw new InputException(
                    $"The variance overflows: {name}, the kernels or the noise covariance are too large. Scale "
                        + "them down."
                );
        }
    }

    private void Kappa(
        PseudoSeries series,
        Matrix<double> tile,
        Matrix<Complex> line,
        (int Fold, int First) place,
        Matrix<double> results
    )
    {
        Span<int> pixels = stackalloc int[Simd.Tile];
        int count = 0;
        for (int lane = 0; lane < tile.Columns; lane++)
        {
            int pixel = folding.Pixel(place.Fold, place.First + lane);
            if (series.VanishesAt(pixel))
                continue;
            for (int coil = 0; coil < coils; coil++)
                conjugates[count, coil] = new Complex(tile[2 * coil, lane], -tile[(2 * coil) + 1, lane]);
            pixels[count++] = pixel;
        }
        if (count > 0)
            Gemm.Set(products.RowRange(0, count), conjugates.RowRange(0, count), line);
        for (int i = 0; i < count; i++)
        {
            Complex kappa = 0;
            Span<Complex> functions = series.LaneBasis.Row(pixels[i]);
            for (int function = 0; function < functions.Length; function++)
                kappa +=
                    functions[function] * Spans.Dot(conjugates.Row(i), products.Row(i).Slice(function * coils, coils));
            (results[MapWriter.KappaReal, pixels[i]], results[MapWriter.KappaImaginary, pixels[i]]) = (
                2 * kappa.Real,
                2 * kappa.Imaginary
            );
        }
    }
}

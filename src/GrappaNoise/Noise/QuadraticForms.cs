using System.Runtime.CompilerServices;

namespace GrappaNoise.Noise;

/// <summary>
/// The pixel kernel: γ = wᴴ Γ(pixel) w, and the same form of the reference covariance, for one tile of each fold of a
/// line. The folds share the sums of the waves that make Γ.
/// </summary>
/// <param name="weights">
/// Two rows for each coil, its real and its imaginary parts. The columns are the tiles of the folds, side by side.
/// </param>
/// <param name="line">The line's value in a <see cref="CovarianceSeries"/>.</param>
/// <param name="basis">The series' lane basis at the pixels of the first fold's tile.</param>
/// <param name="results">Receives γ in row 0 and the reference in row 1, with the columns of the weights.</param>
/// <typeparam name="TForms">Two forms, or only γ.</typeparam>
internal readonly unsafe struct QuadraticForms<TForms>(
    Matrix<double> weights,
    Matrix<double> line,
    Matrix<double> basis,
    Matrix<double> results
) : IWideKernel<double>
    where TForms : ICount
{
    private static bool SumsInRegisters
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Simd.HasManyRegisters || TForms.Value == 1;
    }

    public void Run<TWide>()
        where TWide : unmanaged, IWide<TWide, double>
    {
        results.Clear();
        int folds = weights.Columns / Simd.Tile;
        for (int lane = 0; lane < basis.Columns; lane += TWide.Count)
        {
            if (folds == 4)
                SumOverPairs<TWide, Count4>(lane);
            else if (folds == 2)
                SumOverPairs<TWide, Count2>(lane);
            else
                SumOverPairs<TWide, Count1>(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideComplex<TWide, double> Pair<TWide>(double* first, double* second)
        where TWide : unmanaged, IWide<TWide, double> => new(TWide.Broadcast(*first), TWide.Broadcast(*second));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SumOverPairs<TWide, TFolds>(int lane)
        where TWide : unmanaged, IWide<TWide, double>
        where TFolds : ICount
    {
        (nint toImaginary, nint toReference) = ((nint)weights.RowStride, (nint)results.RowStride);
        (nint functions, nint nextFunction) = (basis.Rows, (nint)basis.RowStride);
        double* entry = line.Data,
            waves = basis.Data + lane,
            stored = results.Data + lane,
            end = weights.Data + (weights.Rows * toImaginary);
        Forms<TWide> fold0 = default,
            fold1 = default,
            fold2 = default,
            fold3 = default;
        for (double* l = weights.Data + lane; l < end; l += 2 * toImaginary)
        {
            // A diagonal entry has no second row. Any row serves, since its product has no imaginary part.
            double* second = entry;
            for (double* m = l; m < end; m += 2 * toImaginary)
            {
                var sums = new WaveSums<TWide>(entry, second, waves, functions, nextFunction);
                WideComplex<TWide, double> cosines = sums.EvenCosines + sums.OddCosines,
                    laterCosines = sums.EvenCosines - sums.OddCosines,
                    sines = sums.EvenSines + sums.OddSines,
                    laterSines = sums.EvenSines - sums.OddSines;
                WideComplex<TWide, double> reference = Pair<TWide>(entry + functions, second + functions);
                fold0.Add(Product<TWide>(0, l, m, toImaginary), cosines + sines, reference, stored, toReference);
                if (TFolds.Value > 1)
                    fold1.Add(
                        Product<TWide>(1, l, m, toImaginary),
                        cosines - sines,
                        reference,
                        stored + Simd.Tile,
                        toReference
                    );
                if (TFolds.Value > 2)
                {
                    fold2.Add(
                        Product<TWide>(2, l, m, toImaginary),
                        laterCosines + laterSines,
                        reference,
                        stored + (2 * Simd.Tile),
                        toReference
                    );
                    fold3.Add(
                        Product<TWide>(3, l, m, toImaginary),
                        laterCosines - laterSines,
                        reference,
                        stored + (3 * Simd.Tile),
                        toReference
                    );
                }
                entry = second + functions + 1;
                second = entry + functions + 1;
            }
        }
        fold0.Finish(stored, toReference);
        if (TFolds.Value > 1)
            fold1.Finish(stored + Simd.Tile, toReference);
        if (TFolds.Value > 2)
        {
            fold2.Finish(stored + (2 * Simd.Tile), toReference);
            fold3.Finish(stored + (3 * Simd.Tile), toReference);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideComplex<TWide, double> Product<TWide>(int fold, double* left, double* right, nint toImaginary)
        where TWide : unmanaged, IWide<TWide, double> =>
        WideComplex<TWide, double>
            .Load(left + (fold * Simd.Tile), toImaginary)
            .ConjugateTimes(WideComplex<TWide, double>.Load(right + (fold * Simd.Tile), toImaginary));

    /// <summary>
    /// The forms of one fold. With only 16 registers, two forms are summed in the results' memory, since the compiler
    /// would move them to places on the stack that straddle cache lines.
    /// </summary>
    private struct Forms<TWide>
        where TWide : unmanaged, IWide<TWide, double>
    {
        private TWide gamma,
            ofReference;

        /// <summary>Adds the product of two coils' weights, times each matrix's entries for it.</summary>
        /// <remarks>The product comes first, as its factors leave no register for the covariance.</remarks>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(
            WideComplex<TWide, double> product,
            WideComplex<TWide, double> covariance,
            WideComplex<TWide, double> reference,
            double* stored,
            nint toReference
        )
        {
            AddDot(ref gamma, stored, covariance, product);
            if (TForms.Value > 1)
                AddDot(ref ofReference, stored + toReference, reference, product);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Finish(double* stored, nint toReference)
        {
            if (!SumsInRegisters)
                return;
            gamma.Store(stored);
            ofReference.Store(stored + toReference);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddDot(
            ref TWide sum,
            double* stored,
            WideComplex<TWide, double> x,
            WideComplex<TWide, double> y
        )
        {
            if (SumsInRegisters)
            {
                TWide.Accumulate(ref sum, x.Re, y.Re);
                TWide.Accumulate(ref sum, x.Im, y.Im);
            }
            else
                TWide.MultiplyAdd(x.Im, y.Im, TWide.MultiplyAdd(x.Re, y.Re, TWide.Load(stored))).Store(stored);
        }
    }

    /// <summary>
    /// Two rows of a line times the basis, summed by how the folds change a function's sign. The basis is a constant,
    /// and then cosines and sines in turn, whose frequencies are odd and even in turn.
    /// </summary>
    private struct WaveSums<TWide>
        where TWide : unmanaged, IWide<TWide, double>
    {
        public WideComplex<TWide, double> EvenCosines,
            OddCosines,
            EvenSines,
            OddSines;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public WaveSums(double* first, double* second, double* waves, nint functions, nint next)
        {
            EvenCosines = Pair<TWide>(first, second);
            for (nint function = 1; function < functions; function += 4)
            {
                Add(ref OddCosines, first + function, second + function, waves += next);
                Add(ref OddSines, first + function + 1, second + function + 1, waves += next);
                if (function + 2 == functions)
                    break;
                Add(ref EvenCosines, first + function + 2, second + function + 2, waves += next);
                Add(ref EvenSines, first + function + 3, second + function + 3, waves += next);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add(ref WideComplex<TWide, double> sum, double* first, double* second, double* wave)
        {
            TWide factor = TWide.Load(wave);
            TWide.Accumulate(ref sum.Re, TWide.Broadcast(*first), factor);
            TWide.Accumulate(ref sum.Im, TWide.Broadcast(*second), factor);
        }
    }
}

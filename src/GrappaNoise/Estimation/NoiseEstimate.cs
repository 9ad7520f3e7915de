namespace GrappaNoise.Estimation;

/// <summary>A noise covariance that was measured.</summary>
/// <param name="Covariance">The plain estimate.</param>
/// <param name="Samples">The number of independent samples that it is worth.</param>
/// <param name="Bias">The share by which σ may be too large, because signal counted as noise.</param>
internal sealed record NoiseEstimate(CoilMatrix Covariance, double Samples, double Bias = 0)
{
    // With more samples, weights that are fitted to the estimate flatter σ by less than a percent.
    private const int PlentyPerCoil = 50;

    // The variances of two slices' estimates differ by up to this factor through their signal alone.
    private const double Alike = 1.3;

    // Over tests/support/noise_sweep.py, nearly every σ that is off by a quarter is more uncertain than this.
    private const double MostUncertainty = 0.14;

    // A batch has an estimate for each part.
    private Parked<Complex> Entries { get; init; } = new(Covariance.Entries);

    public CoilMatrix Covariance
    {
        get => CoilMatrix.Square(Coils, Entries.Values);
        init => Entries = new(value.Entries);
    }

    /// <summary>The check of an estimate from the scan, from which its bias is yet to be measured.</summary>
    public SecondEstimate? Second { get; init; }

    private int Coils { get; } = Covariance.Rows;

    /// <summary>The relative standard uncertainty of σ.</summary>
    public double Uncertainty => double.Hypot(0.5 / Math.Sqrt(Samples), Bias);

    /// <summary>Whether so much signal may have counted as noise that σ is only an upper bound.</summary>
    public bool IsDoubtful => Uncertainty > MostUncertainty;

    public bool HasFewSamples => Samples < PlentyPerCoil * Coils;

    /// <summary>Estimates that agree with the typical one are replaced by their mean. The others stay.</summary>
    public static NoiseEstimate[] Pooled(NoiseEstimate[] estimates)
    {
        if (estimates.Length == 1)
            return estimates;
        NoiseEstimate typical = estimates
            .OrderBy(estimate => estimate.Covariance.Trace)
            .ElementAt((estimates.Length - 1) / 2);
        NoiseEstimate[] alike = Array.FindAll(estimates, typical.AgreesWith);
        double samples = alike.Sum(estimate => estimate.Samples);
        double[] shares = Array.ConvertAll(alike, estimate => estimate.Samples / samples);
        CoilMatrix mean = alike
            .Zip(shares, (estimate, share) => share * estimate.Covariance)
            .Aggregate((sum, term) => sum + term);
        SecondEstimate[] seconds = [.. alike.Select(estimate => estimate.Second).OfType<SecondEstimate>()];
        NoiseEstimate pooled =
            seconds.Length == alike.Length
                ? new(mean, samples) { Second = SecondEstimate.Mean(seconds, shares) }
                : new(mean, samples, alike.Max(estimate => estimate.Judged().Bias));
        return Array.ConvertAll(estimates, estimate => typical.AgreesWith(estimate) ? pooled : estimate);
    }

    public NoiseEstimate Scaled(double factor) =>
        factor == 1 ? this : this with { Covariance = factor * Covariance, Second = Second?.Scaled(factor, factor) };

    /// <summary>The plain estimate, with the bias that its check finds.</summary>
    public NoiseEstimate Judged() => this with { Bias = Second?.Bias(Shrunk(), Samples) ?? Bias, Second = null };

    /// <summary>The estimate to compute maps with: shrunk, and corrected by its check.</summary>
    public NoiseEstimate Finished()
    {
        (CoilMatrix covariance, double bias) = Second?.Correct(Shrunk(), Samples) ?? (Shrunk(), Bias);
        return new NoiseEstimate(covariance, Samples, bias);
    }

    /// <summary>
    /// Few samples spread the eigenvalues, and weights that favour the smallest ones then look quieter than they are.
    /// Ledoit and Wolf's quadratic-inverse shrinkage of the correlations undoes that.
    /// </summary>
    private CoilMatrix Shrunk()
    {
        if (!HasFewSamples)
            return Covariance;
        double[] deviations = [.. Enumerable.Range(0, Coils).Select(coil => Math.Sqrt(Variance(coil)))];
        if (Samples <= Coils)
            return CoilMatrix.Of(Coils, Coils, (row, column) => row == column ? Variance(row) : 0);
        CoilMatrix plain = Covariance;
        var correlation = CoilMatrix.Of(Coils, Coils, (row, column) =>
            plain[row, column] / Math.Max(deviations[row] * deviations[column], 1e-300)
        );
        (double[] values, CoilMatrix vectors) = Factorisations.Eigen(correlation);
        double[] shrunk = ShrunkEigenvalues(values);
        var root = CoilMatrix.Of(Coils, Coils, (row, column) =>
            Math.Sqrt(shrunk[row]) * vectors[row, column] * deviations[column]
        );
        return root.Adjoint * root;
    }

    private double Variance(int coil) => Math.Max(Entries.Values[coil * (Coils + 1)].Real, 0);

    private bool AgreesWith(NoiseEstimate other)
    {
        double limit = Math.Log(Alike) + (4 * Math.Sqrt((1 / Samples) + (1 / other.Samples)));
        bool Agrees(int coil) =>
            Variance(coil) == other.Variance(coil)
            || Math.Abs(Math.Log(Variance(coil) / other.Variance(coil))) <= limit;
        return Enumerable.Range(0, Coils).All(Agrees);
    }

    // A null space, as of a dead coil, stays null.
    private double[] ShrunkEigenvalues(double[] values)
    {
        const double Null = 1e-6;
        double[] inverses = [.. values.Where(value => value > Null).Select(value => 1 / value)];
        double ratio = inverses.Length / Samples;
        double bandwidth = Math.Pow(ratio * ratio / inverses.Length, 0.35);
        double Shrink(double own)
        {
            Complex stieltjes =
                inverses.Aggregate(Complex.Zero, (sum, other) =>
                    sum + (other / new Complex(other - own, bandwidth * other))
                ) / inverses.Length;
            return 1 / (own * (1 - ratio + (ratio * stieltjes)).NormSquared());
        }
        double[] shrunk = Array.ConvertAll(values, value => value > Null ? Shrink(1 / value) : 0);
        double keepTrace = values.Sum() / Math.Max(shrunk.Sum(), 1e-300);
        return Array.ConvertAll(shrunk, value => keepTrace * value);
    }
}

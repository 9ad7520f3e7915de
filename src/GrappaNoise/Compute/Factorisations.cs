using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace GrappaNoise.Compute;

/// <summary>The factorisations of coil-sized matrices, mostly from Math.NET. Matrices are row-major arrays.</summary>
internal static class Factorisations
{
    private const double RankTolerance = 1e-12;
    private const double SingleRounding = 2e-7;

    // Math.NET would otherwise look for native BLAS libraries, which clash with the host's, and start the thread pool.
    // A .NET application that references the engine keeps its own settings: only the native library calls this.
    public static void KeepToCallingThread()
    {
        LinearAlgebraControl.UseManaged();
        Control.MaxDegreeOfParallelism = 1;
    }

    /// <summary>A power of a Hermitian positive semidefinite matrix. Its null space stays null.</summary>
    public static Complex[] Power(Complex[] hermitian, int size, double exponent, int nullity = 0)
    {
        double scale = hermitian.Max(value => value.Magnitude);
        var power = new Complex[hermitian.Length];
        if (scale == 0)
            return power;
        var eigen = Decompose(hermitian, size, scale);
        using var scratch = new Scratch();
        Arrays.Matrix<Complex> vectors = scratch.Matrix<Complex>(
            size,
            size,
            eigen.EigenVectors.ConjugateTranspose().ToRowMajorArray()
        );
        for (int k = 0; k < size; k++)
        {
            double value = eigen.EigenValues[k].Real;
            Spans.Scale(
                vectors.Row(k).Reals(),
                value > RankTolerance && k >= nullity ? Math.Pow(value * scale, exponent / 2) : 0
            );
        }
        Arrays.Matrix<Complex> product = scratch.Matrix<Complex>(size, size);
        Gemm.Set(product, vectors.Adjoint, vectors);
        product.Elements.CopyTo(power);
        return power;
    }

    /// <summary>
    /// A power of a covariance. What rounding to single precision leaves of a null space counts as null, as its
    /// inverse would outweigh all the rest. The correlations tell, so that a weak coil is not taken for it.
    /// </summary>
    public static CoilMatrix CovariancePower(CoilMatrix covariance, double exponent) =>
        CoilMatrix.Square(covariance.Rows, Power(covariance.Entries, covariance.Rows, exponent, Nullity(covariance)));

    /// <summary>
    /// The matrix that gives noise unit covariance. Each coil is scaled to unit noise first, so that the whitened data
    /// does not depend on its gain.
    /// </summary>
    public static CoilMatrix Whitening(CoilMatrix noise)
    {
        int coils = noise.Rows;
        CoilMatrix scaling = CoilMatrix.Of(coils, coils, (row, column) =>
            row == column && noise[row, row].Real > 0 ? 1 / Math.Sqrt(noise[row, row].Real) : 0
        );
        return CovariancePower(scaling.Propagate(noise), -0.5) * scaling;
    }

    /// <summary>The power -1 of a correlation matrix, which needs no eigenvectors if it has full rank.</summary>
    public static CoilMatrix CovarianceInverse(CoilMatrix correlation) =>
        (Nullity(correlation) == 0 ? Cholesky.Divide(correlation, CoilMatrix.Identity(correlation.Rows)) : null)
        ?? CovariancePower(correlation, -1);

    /// <summary>
    /// The eigenvalues of a Hermitian matrix in ascending order, and a row vᴴ for each eigenvector v.
    /// </summary>
    public static (double[] Values, CoilMatrix Vectors) Eigen(CoilMatrix hermitian)
    {
        using var scratch = new Scratch();
        (int size, double scale) = (hermitian.Rows, ScaleOf(hermitian));
        var spectrum = new HermitianSpectrum(
            scratch.Matrix<Complex>(size, size, Scaled(hermitian.Entries, scale)),
            scratch
        );
        Arrays.Matrix<Complex> descending = spectrum.Vectors(size);
        return (
            [.. spectrum.Values.Reverse().Select(value => value * scale)],
            CoilMatrix.Of(size, size, (row, column) => Complex.Conjugate(descending[column, size - 1 - row]))
        );
    }

    /// <summary>The same rows for a caller whose results depend on their phases, which must never change.</summary>
    public static CoilMatrix PhasedEigenvectors(CoilMatrix hermitian)
    {
        var eigen = Decompose(hermitian.Entries, hermitian.Rows, ScaleOf(hermitian));
        return CoilMatrix.Square(hermitian.Rows, eigen.EigenVectors.ConjugateTranspose().ToRowMajorArray());
    }

    /// <summary>The solution X of A X = B for square matrices.</summary>
    public static Complex[] Solve(Complex[] a, Complex[] b, int size) =>
        Dense(a, size).LU().Solve(Dense(b, size)).ToRowMajorArray();

    public static Complex[] DominantLeftSingularVector(Complex[] matrix, int size) =>
        Dense(matrix, size).Svd().U.Column(0).ToArray();

    private static int Nullity(CoilMatrix covariance)
    {
        int size = covariance.Rows;
        double[] deviations = Array.ConvertAll(covariance.Diagonal, variance => Math.Sqrt(Math.Max(variance, 1e-300)));
        var correlation = CoilMatrix.Of(size, size, (row, column) =>
            covariance[row, column] / (deviations[row] * deviations[column])
        );
        double rounding = size * SingleRounding;
        using var scratch = new Scratch();
        bool hasFullRank = Cholesky.Solve((correlation + (-rounding * CoilMatrix.Identity(size))).In(scratch));
        return hasFullRank ? 0 : Eigen(correlation).Values.Count(value => value < rounding);
    }

    private static double ScaleOf(CoilMatrix matrix) => Math.Max(matrix.Entries.Max(value => value.Magnitude), 1e-300);

    private static Evd<Complex> Decompose(Complex[] hermitian, int size, double scale) =>
        Dense(Scaled(hermitian, scale), size).Evd(Symmetricity.Hermitian);

    private static Complex[] Scaled(Complex[] hermitian, double scale)
    {
        Complex[] scaled = Array.ConvertAll(hermitian, value => new Complex(
            value.Real / scale,
            value.Imaginary / scale
        ));
        return scaled.All(Complex.IsFinite)
            ? scaled
            : throw new InputException("The data is so large or so small that its covariance is not finite. Scale it.");
    }

    private static MathNet.Numerics.LinearAlgebra.Matrix<Complex> Dense(Complex[] rowMajor, int size) =>
        CreateMatrix.Dense(size, size, (row, column) => rowMajor[(row * size) + column]);
}

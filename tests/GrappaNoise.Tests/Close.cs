using System.Runtime.InteropServices;

namespace GrappaNoise.Tests;

internal static class Close
{
    /// <summary>Relative to the mean size, since covariances pass through zero.</summary>
    public static void Equal(double[] expected, double[] actual, double tolerance = 1e-9)
    {
        double allowed = tolerance * expected.Average(Math.Abs);
        Assert.True(allowed > 0);
        Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) <= allowed);
    }

    public static double[] Reals(Complex[] values) => MemoryMarshal.Cast<Complex, double>(values).ToArray();
}

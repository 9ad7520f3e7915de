using System.Runtime.InteropServices;

namespace GrappaNoise.Noise;

/// <summary>Turns the moments of a block of lines into the maps that were asked for.</summary>
internal sealed class MapWriter
{
    public const int Gamma = 0,
        Reference = 1,
        KappaReal = 2,
        KappaImaginary = 3;
    private const int MomentCount = 4;

    // The places of the outputs. All but the last are real, and have a name.
    private const int VarReal = 0,
        VarImag = 1,
        CovRealImag = 2,
        NoiseStd = 3,
        Variances = 5;

    private static readonly string[] Names = ["var_real", "var_imag", "cov_real_imag", "noise_std", "g_factor"];

    private readonly CovarianceSeries series;
    private readonly NdArray?[] outputs;
    private readonly Matrix<double> moments;
    private readonly Matrix<double> values;
    private readonly int lanes,
        stride,
        channels;

    public MapWriter(CovarianceSeries series, NdArray?[] outputs, Int3 blockSize, int channels, Scratch scratch)
    {
        (this.series, this.outputs, this.channels, lanes) = (series, outputs, channels, Simd.Padded(blockSize.C));
        stride = Simd.Skewed<double>(lanes);
        moments = scratch.Matrix<double>(MomentCount, blockSize.A * blockSize.B * channels * stride);
        values = scratch.Matrix<double>(2, moments.Columns, zeroed: false);
    }

    /// <summary>
    /// The outputs in the order that the constructor takes, each checked and viewed by <paramref name="view"/>.
    /// </summary>
    public static NdArray?[] Check(Maps maps, Func<NdArray, string, NdArray> view)
    {
        NdArray?[] wanted = [maps.VarReal, maps.VarImag, maps.CovRealImag, maps.NoiseStd, maps.GFactor];
        return
        [
            .. wanted.Zip(Names, (map, name) => map is null ? null : view(map.RealOutput(name), name)),
            maps.Variances is null ? null : view(maps.Variances, "variances"),
        ];
    }

    public static bool NeedKappa(NdArray?[] outputs) =>
        (outputs[VarReal] ?? outputs[VarImag] ?? outputs[CovRealImag] ?? outputs[Variances]) is not null;

    /// <summary>
    /// Where the moments of one line and channel go: a row for each moment, and a column for each pixel.
    /// </summary>
    public Matrix<double> Moments(int line, int channel = 0) =>
        moments.ColumnRange(((line * channels) + channel) * stride, lanes);

    public void Write(Box block)
    {
        ScaleReferences(block);
        var layout = new Layout(new Int3(block.Size.B * channels * stride, channels * stride, 1), stride, 0);
        for (int map = 0; map < Names.Length; map++)
        {
            if (outputs[map] is not { } output)
                continue;
            Derive(map, values.Row(0));
            output.Write(block, values.Elements, layout);
        }
        if (outputs[Variances] is not { } variances)
            return;
        Derive(VarReal, values.Row(0));
        Derive(VarImag, values.Row(1));
        variances.Write(block, values.Elements, layout with { Imaginary = values.Columns });
    }

    // The sums can cancel to just below zero. NaN stays.
    private static Vector<double> NotNegative(Vector<double> values) =>
        Vector.AndNot(values, Vector.LessThanOrEqual(values, Vector<double>.Zero).As<long, double>());

    private void Derive(int map, Span<double> into)
    {
        Span<Vector<double>> gamma = Vectors(Gamma),
            reference = Vectors(Reference),
            real = Vectors(KappaReal),
            imaginary = Vectors(KappaImaginary);
        Span<Vector<double>> result = MemoryMarshal.Cast<double, Vector<double>>(into);
        for (int i = 0; i < result.Length; i++)
        {
            // 0 · γ carries the NaN of a masked pixel into the covariance.
            result[i] = map switch
            {
                VarReal => NotNegative((gamma[i] + real[i]) * 0.5),
                VarImag => NotNegative((gamma[i] - real[i]) * 0.5),
                CovRealImag => (imaginary[i] * 0.5) + (gamma[i] * 0.0),
                NoiseStd => Vector.SquareRoot(NotNegative(gamma[i] * 0.5)),
                _ => Vector.SquareRoot(
                    NotNegative(gamma[i])
                        / Vector.ConditionalSelect(
                            Vector.GreaterThan(reference[i], default),
                            reference[i],
                            new Vector<double>(double.NaN)
                        )
                ),
            };
        }
    }

    private void ScaleReferences(Box block)
    {
        Int3 lines = block.Size with { C = 1 };
        for (int line = 0; line < lines.Volume; line++)
        for (int channel = 0; channel < channels; channel++)
            series.ScaleReference(block.Start + lines.PositionOf(line), Moments(line, channel).Row(Reference));
    }

    private Span<Vector<double>> Vectors(int moment) => MemoryMarshal.Cast<double, Vector<double>>(moments.Row(moment));
}

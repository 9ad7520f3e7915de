using System.Runtime.InteropServices;

namespace GrappaNoise.Noise;

/// <summary>
/// Adds products of two taps' weights to matrices: weight · conj(Wᵤ M Wᵥᴴ) for a covariance M, and weight · Wᵤ M Wᵥᵀ
/// for a pseudo-covariance. Each matrix gets its products from one thread and in an order that only they decide, so
/// the sums do not depend on the thread count.
/// </summary>
internal sealed class PairProducts(
    KernelSet kernels,
    Complex[] moment,
    bool hermitian,
    Func<Int3, Matrix<Complex>> target,
    Scratch owner
)
{
    // These bound the lists on the managed heap, and the native memory of the prepared taps.
    private const int MostWaiting = 1 << 16;
    private const int MostPreparedBytes = 32 << 20;

    private const double WorkOfOneThread = 1 << 18;

    // With fewer coils, a product costs less than finding those that share a factor.
    private const int FewestCoilsToMerge = 12;

    private readonly Dictionary<Int3, List<Gemm.Term>> waiting = [];
    private readonly List<int> leftTaps = [];

    // Counted from 1, in the list of left taps; 0 for a tap that is not there.
    private readonly NativeBuffer<int> placeOfTap = owner.Buffer<int>(kernels.KeptTap + 1);
    private readonly long tapLength = kernels.SourceCoils * kernels.TargetCoils;
    private readonly int mostTaps = MostPreparedBytes / (16 * moment.Length);
    private int count;

    public void Add(Int3 slot, int leftTap, int rightTap, double weight)
    {
        if (!waiting.TryGetValue(slot, out var products))
            waiting[slot] = products = [];
        if (placeOfTap[leftTap] == 0)
        {
            leftTaps.Add(leftTap);
            placeOfTap[leftTap] = leftTaps.Count;
        }
        products.Add(new Gemm.Term((placeOfTap[leftTap] - 1) * tapLength, rightTap * tapLength, weight));
        if (++count == MostWaiting || leftTaps.Count > mostTaps)
            Flush();
    }

    public void Flush()
    {
        if (count == 0)
            return;
        int coils = kernels.SourceCoils;
        using var shared = new Scratch();
        Matrix<Complex> transposed = shared.Matrix<Complex>(coils, coils, moment).Transposed;
        Matrix<Complex> prepared = shared.Matrix<Complex>(leftTaps.Count * coils, kernels.TargetCoils, zeroed: false);
        bool small = (double)count * coils * coils * coils < WorkOfOneThread;
        WorkerPool.Run(
            leftTaps.Count,
            _ =>
                left =>
                    Gemm.Fast.Set(prepared.RowRange(left * coils, coils), transposed, kernels.Weights(leftTaps[left])),
            small
        );

        var work = waiting
            .Where(entry => entry.Value.Count > 0)
            .Select(entry => (Sum: target(entry.Key), Terms: entry.Value))
            .ToArray();
        Matrix<Complex> first = prepared.RowRange(0, coils);
        WorkerPool.Run(
            work.Length,
            scratch =>
            {
                if (Math.Min(coils, kernels.TargetCoils) < FewestCoilsToMerge)
                    return item =>
                        Gemm.AddWeighted(
                            work[item].Sum,
                            Turned(first),
                            kernels.Weights(0),
                            CollectionsMarshal.AsSpan(work[item].Terms)
                        );
                Matrix<Complex> merged = scratch.Matrix<Complex>(coils, kernels.TargetCoils, zeroed: false);
                return item => AddMerged(work[item].Sum, work[item].Terms, first, merged);
            },
            small
        );

        // The lists are worth keeping only while the same matrices come again.
        if (waiting.Values.Sum(terms => terms.Capacity + 8) > 2 * MostWaiting)
            waiting.Clear();
        foreach (List<Gemm.Term> terms in waiting.Values)
            terms.Clear();
        foreach (int tap in leftTaps)
            placeOfTap[tap] = 0;
        leftTaps.Clear();
        count = 0;
    }

    private static unsafe Matrix<Complex> Moved(Matrix<Complex> first, long elements) =>
        new(first.Data + elements, first.Rows, first.Columns, first.RowStride, 1, conjugated: false);

    private Matrix<Complex> Turned(Matrix<Complex> left) => hermitian ? left.Adjoint : left.Transposed;

    // A tap meets each variant of another, such as those near an edge, at the same lag. Their sum needs one product.
    private void AddMerged(
        Matrix<Complex> sum,
        List<Gemm.Term> terms,
        Matrix<Complex> firstLeft,
        Matrix<Complex> merged
    )
    {
        Dictionary<long, int> withLeft = new(terms.CountBy(term => term.Left)),
            withRight = new(terms.CountBy(term => term.Right));
        (bool IsLeft, long Offset) SharedFactor(Gemm.Term term) =>
            withLeft[term.Left] >= withRight[term.Right] ? (true, term.Left) : (false, term.Right);
        Matrix<Complex> firstRight = kernels.Weights(0);
        foreach (var sharing in terms.GroupBy(SharedFactor))
        {
            (bool isLeft, long offset) = sharing.Key;
            if (sharing.ToArray() is [Gemm.Term only])
            {
                Gemm.Fast.Add(sum, Turned(Moved(firstLeft, only.Left)), Moved(firstRight, only.Right), only.Weight);
                continue;
            }
            merged.Elements.Clear();
            foreach (Gemm.Term term in sharing)
                Spans.AddScaled(
                    merged.Reals,
                    term.Weight,
                    (isLeft ? Moved(firstRight, term.Right) : Moved(firstLeft, term.Left)).Reals
                );
            Gemm.Fast.Add(
                sum,
                Turned(isLeft ? Moved(firstLeft, offset) : merged),
                isLeft ? merged : Moved(firstRight, offset)
            );
        }
    }
}

namespace GrappaNoise.Reconstruction;

/// <summary>
/// Correlations of data whose first axis is long, as its last is. The circular sum along the first axis is one product
/// of planes for each frequency, whatever the lag. The few pairs of planes that lie outside a box are then taken off.
/// The data is overwritten.
/// </summary>
internal sealed unsafe class VolumeCorrelations
{
    // Their blocks wait in memory, and are added in an order that does not depend on the threads.
    private const int PairsAtOnce = 16;

    private readonly CoilData<double> left,
        right;
    private readonly List<Correlation> wanted;
    private readonly int length;

    // What is wanted within a pair of planes, each once, and for each wanted block which of these it needs.
    private readonly (Int3 First, Int3 Second, Box Positions)[] inPlane;
    private readonly int[] needs;

    public VolumeCorrelations(CoilData<double> left, CoilData<double> right, List<Correlation> wanted)
    {
        (this.left, this.right, this.wanted, length) = (left, right, wanted, left.Size.A);
        var numbers = new Dictionary<(Int3, Int3, Box), int>();
        static Box Flat(Box box) => new(box.Start with { A = 0 }, box.Stop with { A = 1 });
        needs =
        [
            .. wanted.Select(each =>
                numbers.Number((each.First with { A = 0 }, each.Second with { A = 0 }, Flat(each.Positions)))
            ),
        ];
        inPlane = [.. numbers.Keys];
    }

    public void Add()
    {
        (int Plane, int Lag)[] outside =
        [
            .. wanted
                .SelectMany(each =>
                    Enumerable
                        .Range(0, length)
                        .Where(plane => IsOutside(each, plane))
                        .Select(plane => (plane, Lag(each)))
                )
                .Distinct(),
        ];
        AddPairs(outside, (each, pair) => pair.Lag == Lag(each) && IsOutside(each, pair.Plane) ? -1 : 0);

        var along = new GridAxis(length, length, length, length / 2, length / 2, null);
        var transform = new AxisPass<double>(along, 0, left.Size, left.Coils, toImages: false, 1 / Math.Sqrt(length));
        transform.Run(left, left);
        if (right.Data != left.Data)
            transform.Run(right, right);
        Dictionary<int, Complex[]> waves = wanted.Select(Lag).Distinct().ToDictionary(lag => lag, along.Wave);
        AddPairs([.. Enumerable.Range(0, length).Select(frequency => (frequency, 0))], (each, pair) =>
            waves[Lag(each)][pair.Plane]
        );
    }

    private static int Lag(Correlation each) => each.Second.A - each.First.A;

    private static bool IsOutside(Correlation each, int plane) =>
        plane - each.First.A < each.Positions.Start.A || plane - each.First.A >= each.Positions.Stop.A;

    private static CoilData<double> Plane(CoilData<double> data, int index) =>
        new(data.At(new Int3(index, 0, 0)), data.Size with { A = 1 }, data.Coils);

    private void AddPairs((int Plane, int Lag)[] pairs, Func<Correlation, (int Plane, int Lag), Complex> factor)
    {
        using var scratch = new Scratch();
        int coils = left.Coils,
            entries = coils * coils;
        Matrix<Complex> blocks = scratch.Matrix<Complex>(PairsAtOnce, inPlane.Length * entries, zeroed: false);
        foreach ((int Plane, int Lag)[] some in pairs.Chunk(PairsAtOnce))
        {
            WorkerPool.Run(some.Length, _ => row =>
                {
                    blocks.Row(row).Clear();
                    Matrix<Complex> own = blocks.Unfold(row, inPlane.Length);
                    List<Correlation> requests =
                    [
                        .. inPlane.Select(
                            (each, number) =>
                                new Correlation(each.First, each.Second, each.Positions, own.Unfold(number, coils))
                        ),
                    ];
                    (int plane, int lag) = some[row];
                    LagCorrelations.Add(Plane(left, plane), Plane(right, Int3.Wrap(plane + lag, length)), requests);
                });
            WorkerPool.Run(wanted.Count, own =>
            {
                Matrix<Complex> factors = own.Matrix<Complex>(1, some.Length),
                    sum = own.Matrix<Complex>(1, entries);
                return number =>
                {
                    for (int row = 0; row < some.Length; row++)
                        factors[0, row] = factor(wanted[number], some[row]);
                    Gemm.Fast.Set(sum, factors, blocks.Block(0, needs[number] * entries, some.Length, entries));
                    Spans.Add(wanted[number].Block, sum.Unfold(0, coils));
                };
            });
        }
    }
}

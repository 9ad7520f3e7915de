namespace GrappaNoise.Steps;

/// <summary>
/// A product in hybrid space is a convolution without end, which also fills the few planes of k-space beyond an edge
/// that is not circular. Those are computed in k-space, and taken off again at each pixel.
/// </summary>
/// <param name="planes">A row for each plane beyond the edges. It is zero where samples are kept.</param>
/// <param name="phases">For each pixel, a row with the factor of each plane.</param>
internal sealed unsafe class EdgeSpill<T>(SparseRows<T> planes, Matrix<ComplexOf<T>> phases)
    where T : unmanaged
{
    /// <summary>The spill of each step. That of a later one needs the outermost planes that the earlier ones make.</summary>
    public static EdgeSpill<T>[] Of(PlaneOperator<T>[] steps, CoilData<T> kspace, Planes<T> acquired, Scratch owner)
    {
        int[][] beyond = Array.ConvertAll(steps, Beyond);
        var inputs = new int[steps.Length + 1][];
        inputs[^1] = [];
        for (int step = steps.Length - 1; step >= 0; step--)
            inputs[step] = Sources(steps[step], [.. beyond[step], .. inputs[step + 1]]);

        using var scratch = new Scratch();
        Dictionary<int, CoilData<T>> known = inputs[0]
            .ToDictionary(index => index, _ => CoilData<T>.Allocate(steps[0].Pattern.Size, kspace.Coils, scratch));
        foreach ((int index, CoilData<T> plane) in known)
            acquired.Read(kspace, index, plane);

        var spills = new EdgeSpill<T>[steps.Length];
        foreach ((int number, PlaneOperator<T> step) in steps.Index())
        {
            int[] targets = [.. beyond[number], .. inputs[number + 1]];
            Int3 size = step.Pattern.Size;
            Matrix<ComplexOf<T>> made = owner.SkewedMatrix<ComplexOf<T>>(
                targets.Length,
                (int)size.Volume * step.TargetCoils
            );
            CoilData<T> Plane(int row) => new(made.RowRange(row, 1).Data, size, step.TargetCoils);
            Dictionary<int, CoilData<T>> sources = known;
            WorkerPool.Run(targets.Length, _ => row => Fill(step, targets[row], sources, Plane(row)));
            known = targets
                .Index()
                .Skip(beyond[number].Length)
                .ToDictionary(each => each.Item, each => Plane(each.Index));

            int[] frequencies = Array.ConvertAll(beyond[number], index => index - step.Along.KSpaceCentre);
            Matrix<ComplexOf<T>> waves = PlaneOperator<T>.Waves(
                step.Along,
                frequencies,
                1 / Math.Sqrt(step.Along.Period),
                owner
            );
            spills[number] = new EdgeSpill<T>(new SparseRows<T>(made.RowRange(0, frequencies.Length), owner), waves);
        }
        return spills;
    }

    public void TakeFrom(CoilData<T> plane, int pixel)
    {
        if (phases.Columns == 0)
            return;
        int length = (int)plane.Size.Volume * plane.Coils;
        var row = new Matrix<ComplexOf<T>>(plane.Data, 1, length, length, 1, conjugated: false);
        planes.TakeFrom(row, phases.RowRange(pixel, 1));
    }

    private static int[] Beyond(PlaneOperator<T> step)
    {
        if (step.IsCircular)
            return [];
        (int before, int after) = (step.Shifts.Max(), -step.Shifts.Min());
        return [.. Enumerable.Range(step.Extent.Start - before, before), .. Enumerable.Range(step.Extent.Stop, after)];
    }

    private static int[] Sources(PlaneOperator<T> step, int[] targets) =>
        [
            .. targets
                .SelectMany(target => step.Shifts.Select(shift => target + shift))
                .Where(source => source >= step.Extent.Start && source < step.Extent.Stop)
                .Distinct(),
        ];

    // The plane is zero at first. Only the shift 0, which comes first, also keeps samples.
    private static void Fill(PlaneOperator<T> step, int target, Dictionary<int, CoilData<T>> sources, CoilData<T> plane)
    {
        Filler<T> filler = step.NewFiller();
        foreach ((int number, int shift) in step.Shifts.Index())
        {
            if (!sources.TryGetValue(target + shift, out CoilData<T> source))
                continue;
            for (int line = 0; line < step.Lines; line++)
            {
                if (shift == 0)
                    filler.Fill(line, source, plane, step.WeightsOfShift(number), step.KeepsUnchanged);
                else
                    filler.Add(line, source, plane, step.WeightsOfShift(number));
            }
        }
    }
}

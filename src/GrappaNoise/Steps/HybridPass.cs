namespace GrappaNoise.Steps;

/// <summary>One run of a <see cref="HybridStep"/>. A <i>plane</i> is all that lies at one index of its axis.</summary>
internal sealed unsafe class HybridPass<T>
    where T : unmanaged
{
    // A thread takes neighbouring positions until their pieces are long enough for the processor to fetch ahead. With
    // 32 coils they are six, whose weights are one tile of a product.
    private const int BytesWorthFetching = 1536;

    private readonly Grid grid;
    private readonly int axis;
    private readonly Scratch memory;
    private readonly PlaneOperator<T>[] steps;
    private readonly Planes<T> acquired;
    private readonly List<AxisPass<T>> acrossPlane;

    public HybridPass(Operator[] operators, Grid grid, int axis, Scratch memory)
    {
        (this.grid, this.axis, this.memory) = (grid, axis, memory);
        steps = Array.ConvertAll(operators, each => new PlaneOperator<T>(each, grid.Axes[axis], axis, memory));
        acquired = new Planes<T>(steps[0].Pattern, axis, memory);
        int[] others = [.. Enumerable.Range(0, 3).Reverse().Except([axis])];
        acrossPlane = ImageTransform.Passes<T>(
            grid,
            grid.Size.With(axis, 1),
            steps[^1].TargetCoils,
            others,
            toImages: true
        );
    }

    public NdArray Run(NdArray kspace, Scratch owner)
    {
        ElementType type = Precision<T>.ComplexType;
        Int3 hybridSize = grid.Size.With(axis, grid.ImageSize[axis]);
        NdArray images = owner.RowMajor(type, grid.ImageSize, steps[^1].TargetCoils);
        bool isInPlace = hybridSize == grid.ImageSize && images.Coils == kspace.Coils;
        NdArray hybrid = isInPlace ? images : memory.RowMajor(type, hybridSize, kspace.Coils);
        bool copiesIntoHybrid = !CoilData<T>.Fits(kspace) && hybridSize == grid.Size;
        var samples = new CoilData<T>(copiesIntoHybrid ? kspace.CopyTo(hybrid) : CoilData<T>.Arranged(kspace, memory));

        EdgeSpill<T>[] spills = EdgeSpill<T>.Of(steps, samples, acquired, memory);
        TransformAcquiredLines(samples, new CoilData<T>(hybrid));
        Solve(new CoilData<T>(hybrid), spills, new CoilData<T>(images));
        return images;
    }

    private void TransformAcquiredLines(CoilData<T> samples, CoilData<T> hybrid)
    {
        GridAxis along = grid.Axes[axis];
        var pass = new AxisPass<T>(along, axis, grid.Size, samples.Coils, toImages: true, 1 / Math.Sqrt(along.Period))
        {
            InputRange = steps[0].Extent,
            Lines = acquired.Lines,
        };
        pass.Run(samples, hybrid);
    }

    private void Solve(CoilData<T> hybrid, EdgeSpill<T>[] spills, CoilData<T> images)
    {
        int positions = grid.ImageSize[axis];
        long pieceBytes = (long)sizeof(ComplexOf<T>) * hybrid.Coils * hybrid.Size.IndexOf(default(Int3).With(axis, 1));
        int ofItem = (int)Math.Max(BytesWorthFetching / pieceBytes, 1);
        WorkerPool.Run((positions + ofItem - 1) / ofItem, scratch =>
        {
            var worker = new Worker(this, spills, ofItem, scratch);
            return item => worker.Solve(item * ofItem, Math.Min(ofItem, positions - (item * ofItem)), hybrid, images);
        });
    }

    private sealed class Worker
    {
        private readonly HybridPass<T> pass;
        private readonly EdgeSpill<T>[] spills;
        private readonly Filler<T>[] fillers;
        private readonly Matrix<ComplexOf<T>>[] weights;
        private readonly NativeBuffer<byte>[] tiles;

        // The input of each operator, then that of each transform, and last the result. Neighbours may be the same.
        private readonly List<CoilData<T>> planes = [];

        public Worker(HybridPass<T> pass, EdgeSpill<T>[] spills, int mostPositions, Scratch scratch)
        {
            (this.pass, this.spills) = (pass, spills);
            fillers = Array.ConvertAll(pass.steps, step => step.NewFiller());
            weights = Array.ConvertAll(pass.steps, step => step.NewWeights(mostPositions, scratch));
            tiles = [.. pass.acrossPlane.Select(transform => transform.NewTiles(scratch))];
            planes.Add(CoilData<T>.Allocate(pass.steps[0].Pattern.Size, pass.steps[0].SourceCoils, scratch));
            foreach (PlaneOperator<T> step in pass.steps)
                planes.Add(
                    step.LeavesSources ? planes[^1] : CoilData<T>.Allocate(step.Pattern.Size, step.TargetCoils, scratch)
                );
            foreach (Int3 size in pass.acrossPlane.Select(transform => transform.OutputSize))
                planes.Add(
                    size == planes[^1].Size ? planes[^1] : CoilData<T>.Allocate(size, planes[^1].Coils, scratch)
                );
        }

        public void Solve(int first, int count, CoilData<T> hybrid, CoilData<T> images)
        {
            for (int stage = 0; stage < fillers.Length; stage++)
                pass.steps[stage].SumShifts(first, weights[stage].RowRange(0, count));
            for (int row = 0; row < count; row++)
                SolvePlane(first + row, row, hybrid, images);
        }

        private void SolvePlane(int position, int rowOfWeights, CoilData<T> hybrid, CoilData<T> images)
        {
            int stage = 0;
            pass.acquired.Read(hybrid, position, planes[0]);
            for (; stage < fillers.Length; stage++)
            {
                PlaneOperator<T> step = pass.steps[stage];
                Matrix<ComplexOf<T>> atPosition = step.WeightsIn(weights[stage], rowOfWeights);
                for (int line = 0; line < step.Lines; line++)
                    fillers[stage].Fill(line, planes[stage], planes[stage + 1], atPosition, step.KeepsUnchanged);
                spills[stage].TakeFrom(planes[stage + 1], position);
            }
            for (int transform = 0; transform < tiles.Length; transform++, stage++)
                pass.acrossPlane[transform].RunHere(planes[stage], planes[stage + 1], tiles[transform]);

            // The transforms have carried any sample that is not finite to every pixel.
            Arguments.RequireFinite<T>(planes[stage].Span(0, 1), "kspace");
            pass.acquired.Write(planes[stage], images, position);
        }
    }
}

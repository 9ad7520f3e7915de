using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace GrappaNoise.Compute;

/// <summary>
/// Runs independent work items on the calling thread and on helpers of the engine's own. The caller always takes part,
/// so a job ends even when no helper can be started, and only the caller ever talks to the host.
/// </summary>
internal static class WorkerPool
{
    private const int HelperStackBytes = 1 << 20;

    // Stages, and the calls of a host's loop, follow each other so closely that waking a sleeping thread would delay them.
    private static readonly long SpinTicks = Stopwatch.Frequency / 2500;
    private static readonly object Gate = new();
    private static readonly List<Job> Open = [];
    private static int helpers;
    private static volatile int posted;

    /// <summary>False inside a work item, whose own loops run on its thread alone.</summary>
    public static bool CanShare => Execution.Job is null or Job { IsDivisible: true };

    /// <summary>
    /// Calls <paramref name="createWorker"/> once on each thread that takes part, and its result once for each item.
    /// </summary>
    /// <remarks>
    /// A job that is <paramref name="small"/> is not worth waking a helper for. One that is <paramref name="divisible"/>
    /// has a few long items, in whose own loops the idle threads take part.
    /// </remarks>
    public static void Run(
        int items,
        Func<Scratch, Action<int>> createWorker,
        bool small = false,
        bool divisible = false
    )
    {
        if (!CanShare || small)
        {
            RunHere(items, createWorker);
            return;
        }
        int seats = items > 1 ? Math.Min(Execution.Threads, items) - 1 : 0;
        var job = new Job(items, createWorker) { Seats = seats, IsDivisible = divisible };
        bool shared = job.Seats > 0;
        if (shared)
            Post(job);
        job.Work();
        if (shared)
            Finish(job);
        job.Failure?.Throw();
    }

    /// <summary>
    /// Lets a helper run <paramref name="aside"/> while this thread finds the result. Whichever thread ends first takes
    /// part in the loops of the other.
    /// </summary>
    public static T Meanwhile<T>(Action aside, Func<T> find)
    {
        bool shared = CanShare && Execution.Threads > 1;
        var job = new Job(1, _ => _ => aside()) { Seats = 1, IsDivisible = shared };
        if (shared)
            Post(job);
        try
        {
            T result = find();
            job.Work();
            if (shared)
                Finish(job);
            job.Failure?.Throw();
            return result;
        }
        catch (Exception error) when (shared)
        {
            job.Fail(error);
            Finish(job);
            throw;
        }
    }

    private static void RunHere(int items, Func<Scratch, Action<int>> createWorker)
    {
        using var scratch = new Scratch();
        Action<int> worker = createWorker(scratch);
        for (int item = 0; item < items; item++)
        {
            Execution.Poll();
            worker(item);
        }
    }

    private static void Post(Job job)
    {
        lock (Gate)
        {
            try
            {
                for (; helpers < job.Seats; helpers++)
                    new Thread(Help, HelperStackBytes) { IsBackground = true, Name = "grappanoise" }.Start();
            }
            catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
            {
                job.Seats = helpers;
            }
            Open.Add(job);
            posted++;
            Monitor.PulseAll(Gate);
        }
    }

    // Helpers use the caller's arrays, so the caller must not return before they have left, whatever went wrong.
    private static void Finish(Job job)
    {
        lock (Gate)
            Open.Remove(job);
        long sleepAfter = Stopwatch.GetTimestamp() + (5 * SpinTicks);
        int seen = -1;
        while (Volatile.Read(ref job.Helping) > 0)
        {
            if (job.IsDivisible && seen != posted)
            {
                seen = posted;
                while (TakePart(within: job)) { }
                sleepAfter = Stopwatch.GetTimestamp() + (5 * SpinTicks);
            }
            else if (Stopwatch.GetTimestamp() < sleepAfter)
                Thread.Yield();
            else
                Thread.Sleep(1);
            try
            {
                Execution.Poll();
            }
            catch (Exception error)
            {
                job.Fail(error);
            }
        }
    }

    private static void Help()
    {
        while (true)
        {
            int seen = posted;
            if (TakePart(within: null))
                continue;
            for (
                long until = Stopwatch.GetTimestamp() + SpinTicks;
                posted == seen && Stopwatch.GetTimestamp() < until;

            )
                Thread.SpinWait(1);
            lock (Gate)
            {
                while (posted == seen)
                    Monitor.Wait(Gate);
            }
        }
    }

    // A caller keeps to the loops within its own job, or its host could cancel another's.
    private static bool TakePart(Job? within)
    {
        if (TakeSeat(within) is not { } job)
            return false;
        job.Work();
        Interlocked.Decrement(ref job.Helping);
        return true;
    }

    private static Job? TakeSeat(Job? within)
    {
        lock (Gate)
        {
            foreach (Job job in Open)
            {
                if (job.Seats == 0 || (within is not null && !job.LiesWithin(within)))
                    continue;
                job.Seats--;
                Interlocked.Increment(ref job.Helping);
                return job;
            }
            return null;
        }
    }

    private sealed class Job(int items, Func<Scratch, Action<int>> createWorker) : IRunningJob
    {
        public int Seats;
        public int Helping;

        private volatile Exception? failure;
        private int taken;

        /// <summary>Whether the loops inside its item are shared too.</summary>
        public bool IsDivisible { get; init; }

        private Job? Outer { get; } = Execution.Job as Job;

        public ExceptionDispatchInfo? Failure => failure is null ? null : ExceptionDispatchInfo.Capture(failure);

        public bool IsAbandoned => failure is not null || Outer is { IsAbandoned: true };

        public double FractionDone => Math.Clamp((taken - 1.0) / items, 0, 1);

        public bool LiesWithin(Job other) => Outer is not null && (Outer == other || Outer.LiesWithin(other));

        // Allocates nothing: the failure may be a lack of memory.
        public void Fail(Exception error) => Interlocked.CompareExchange(ref failure, error, null);

        public void Work()
        {
            IRunningJob? before = Execution.Job;
            try
            {
                Execution.Job = this;

                using var scratch = new Scratch();
                Action<int>? worker = null;
                for (int item; failure is null && (item = Interlocked.Increment(ref taken) - 1) < items; )
                {
                    Execution.Poll();
                    (worker ??= createWorker(scratch))(item);
                }
            }
            catch (Exception error)
            {
                Fail(error);
            }
            finally
            {
                Execution.Job = before;
            }
        }
    }
}

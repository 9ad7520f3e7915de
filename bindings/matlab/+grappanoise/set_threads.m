function set_threads(threads)
%SET_THREADS Set the number of threads for the whole process.
%   GRAPPANOISE.SET_THREADS(0) follows CPU affinity, cgroup limits and OMP_NUM_THREADS.
grappanoise.internal.call('set_threads', threads);
end

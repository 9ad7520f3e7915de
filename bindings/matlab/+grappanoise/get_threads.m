function threads = get_threads()
%GET_THREADS The number of threads that a computation uses.
threads = grappanoise.internal.call('get_threads');
end

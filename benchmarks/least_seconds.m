function [least, result] = least_seconds(work)
%LEAST_SECONDS The least time of at least two runs, which go on for a second.
times = [];
while numel(times) < 2 || sum(times) < 1
    start = tic();
    result = work();
    times(end + 1) = toc(start); %#ok<AGROW>
end
least = min(times);
end

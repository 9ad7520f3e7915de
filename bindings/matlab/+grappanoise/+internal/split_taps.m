function parts = split_taps(taps, counts)
% A cell with each kernel's rows.
last = cumsum(double(counts(:).'));
parts = arrayfun(@(stop, count) double(taps(stop - count + 1:stop, :, :)), last, double(counts(:).'), 'UniformOutput', false);
end

function shape = size_along(array, count)
% The size with at least count entries.
shape = size(array);
shape(end + 1:count) = 1;
end

function array = half_turn(array)
% fftshift along the first two axes, in one pass.
shape = size(array);
order = @(count) [ceil(count / 2) + 1:count, 1:ceil(count / 2)];
array = reshape(array(order(shape(1)), order(shape(2)), :), shape);
end

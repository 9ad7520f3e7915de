function region = one_pixel(shape, pixel)
index = grappanoise.internal.whole_numbers(pixel, 'pixel', [], 1);
shape(end + 1:numel(index)) = 1;
if numel(index) ~= numel(shape) || any(index > shape)
    error('grappanoise:argument', 'pixel %s is not inside the %s image.', mat2str(index), mat2str(shape));
end
region = false([shape, 1]);
index = num2cell(index);
region(index{:}) = true;
end

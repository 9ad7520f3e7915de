function [im2, myfilt] = coilCombine_SingleSlice(im1, myfilt)
%COILCOMBINE_SINGLESLICE Combine coil images with Walsh's adaptive weights (GrappaNoise).
%   [im2, myfilt] = coilCombine_SingleSlice(im1, myfilt) sums conj(myfilt) .* im1 over
%   the coils of im1(y, x, coil, echo). An empty myfilt is estimated in 7-by-7 windows.
if nargin < 2 || isempty(myfilt)
    [im2, myfilt] = engine('coilCombine_SingleSlice', 'im1', im1, 'myfilt', []);
else
    im2 = engine('coilCombine_SingleSlice', 'im1', im1, 'myfilt', myfilt);
end
end

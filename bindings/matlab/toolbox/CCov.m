function C = CCov(x)
%CCOV E[z z.'] of the vectors in the rows of x, without their mean (GrappaNoise).
%   C = CCov(x)
[~, C] = engine('covariances', 'x', x);
end

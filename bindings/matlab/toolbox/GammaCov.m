function Gamma = GammaCov(x)
%GAMMACOV E[z z'] of the vectors in the rows of x, without their mean (GrappaNoise).
%   Gamma = GammaCov(x)
Gamma = engine('covariances', 'x', x);
end

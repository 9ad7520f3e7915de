function cross = myCrossCov(v)
%MYCROSSCOV E[real(z) imag(z).'] of the vectors in the rows of v, without their mean (GrappaNoise).
%   cross = myCrossCov(v)
[~, ~, cross] = engine('covariances', 'v', v);
end

function text = version()
%VERSION The release of GrappaNoise, such as '0.1.0'.
text = '0.1.0';
end

% See by_script in readers.py. ncread opens the file anew each time, which is slow, so it reads the
% first variables only, and the calls below it read the rest.
pkg load netcdf
for argument = argv()'
    path = argument{1};
    names = fopen([path ".names"], "w");
    doubles = fopen([path ".doubles"], "w");
    file = netcdf_open(path, "NC_NOWRITE");
    for id = netcdf_inqVarIDs(file)
        [name, type, ~, attributes] = netcdf_inqVar(file, id);
        if type == netcdf_getConstant("NC_CHAR")
            continue;
        elseif id < 6
            values = double(ncread(path, name));
        else
            stored = netcdf_getVar(file, id);
            values = double(stored);
            for number = 0:attributes - 1
                attribute = netcdf_inqAttName(file, id, number);
                if strcmp(attribute, "_FillValue")
                    values(stored == netcdf_getAtt(file, id, attribute)) = NaN;
                elseif strcmp(attribute, "scale_factor")
                    values *= double(netcdf_getAtt(file, id, attribute));
                end
            end
        end
        fprintf(names, "%s %d\n", name, numel(values));
        fwrite(doubles, values, "double", 0, "ieee-le");
    end
    netcdf_close(file);
    fclose(names);
    fclose(doubles);
end

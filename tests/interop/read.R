# See by_script in readers.py.
library(ncdf4)
for (path in commandArgs(trailingOnly = TRUE)) {
    file <- nc_open(path)
    numeric <- Filter(function(variable) variable$prec != "char", file$var)
    axes <- Filter(function(dimension) dimension$create_dimvar, file$dim)
    names <- grep("/", c(names(numeric), names(axes)), value = TRUE, invert = TRUE)
    values <- lapply(names, function(name) as.double(ncvar_get(file, name)))
    writeLines(paste(names, lengths(values)), paste0(path, ".names"))
    all <- unlist(values)
    writeBin(ifelse(is.na(all), NaN, all), paste0(path, ".doubles"), endian = "little")
    nc_close(file)
}

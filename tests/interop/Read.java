// See by_script in readers.py. It opens a file as Panoply does, with its enhancements.
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import ucar.ma2.Array;
import ucar.nc2.Variable;
import ucar.nc2.dataset.NetcdfDatasets;
import ucar.nc2.dataset.VariableDS;

public class Read {
    public static void main(String[] paths) throws Exception {
        for (String path : paths) {
            try (var file = NetcdfDatasets.openDataset(path);
                 var names = new PrintWriter(path + ".names");
                 var doubles = new DataOutputStream(
                     new BufferedOutputStream(new FileOutputStream(path + ".doubles")))) {
                for (Variable variable : file.getVariables()) {
                    Array values = variable.read();
                    if (!variable.getParentGroup().isRoot() || !variable.getDataType().isNumeric())
                        continue;
                    names.println(variable.getShortName() + " " + values.getSize());
                    while (values.hasNext()) {
                        double value = values.nextDouble();
                        value = ((VariableDS) variable).isMissing(value) ? Double.NaN : value;
                        doubles.writeLong(Long.reverseBytes(Double.doubleToLongBits(value)));
                    }
                }
            }
        }
    }
}

import java.util.ArrayList;
import java.util.Formatter;
import ucar.nc2.constants.FeatureType;
import ucar.nc2.ft.*;

/** Prints each file's feature type, its number of profiles and its number of eastward currents. */
public class Feature {
  public static void main(String[] paths) throws Exception {
    for (String path : paths) {
      Formatter log = new Formatter();
      try (FeatureDatasetPoint file =
          (FeatureDatasetPoint) FeatureDatasetFactoryManager.open(FeatureType.ANY_POINT, path, null, log)) {
        if (file == null) throw new Exception(path + ": " + log);
        var all = file.getPointFeatureCollectionList().get(0);
        var platforms = new ArrayList<PointFeatureCC>();
        if (all instanceof PointFeatureCC) platforms.add((PointFeatureCC) all);
        else
          for (var each = ((PointFeatureCCC) all).getCollectionIterator(); each.hasNext(); )
            platforms.add(each.next());
        String east = file.getDataVariable("profile_east") == null ? "u" : "profile_east";
        int profiles = 0;
        int currents = 0;
        for (var platform : platforms)
          for (var own = platform.getCollectionIterator(); own.hasNext(); profiles++)
            for (PointFeature point : own.next())
              if (Math.abs(point.getFeatureData().convertScalarDouble(east)) < 40) currents++;
        System.out.println(file.getFeatureType() + " " + profiles + " " + currents);
      }
    }
  }
}

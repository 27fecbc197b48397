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
        int profiles = 0;
        int currents = 0;
        var platforms = ((PointFeatureCCC) file.getPointFeatureCollectionList().get(0)).getCollectionIterator();
        while (platforms.hasNext()) {
          var own = platforms.next().getCollectionIterator();
          for (; own.hasNext(); profiles++)
            for (PointFeature point : own.next())
              if (Math.abs(point.getFeatureData().convertScalarDouble("u")) < 40) currents++;
        }
        System.out.println(file.getFeatureType() + " " + profiles + " " + currents);
      }
    }
  }
}

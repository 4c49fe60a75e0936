// The other peer of docs/performance.md: Lucene, in one segment, warm, with no query cache.
//
// usage: LucenePeer INDEX DOCUMENTS QUERIES MODE...
// Each line of the two files has terms between tabs. If INDEX is new, it is built from DOCUMENTS.
// For each MODE (and, or, boolean) it prints a line: each query's time in microseconds.

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopScoreDocCollector;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;

final class LucenePeer {
  private static final String FIELD = "text";
  private static final long WARMING_NANOS = 4_000_000_000L;

  private LucenePeer() {}

  private static void build(Directory directory, Path documents) throws IOException {
    FieldType type = new FieldType();
    type.setTokenized(false);
    type.setIndexOptions(IndexOptions.DOCS_AND_FREQS);
    try (IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig())) {
      for (String line : Files.readAllLines(documents)) {
        Document document = new Document();
        for (String term : line.split("\t")) document.add(new Field(FIELD, term, type));
        writer.addDocument(document);
      }
      writer.forceMerge(1);
    }
  }

  private static double[] pass(IndexSearcher searcher, List<String[]> queries, Occur occur)
      throws IOException {
    double[] micros = new double[queries.size()];
    for (int i = 0; i < micros.length; i++) {
      long start = System.nanoTime();
      BooleanQuery.Builder query = new BooleanQuery.Builder();
      for (String term : queries.get(i)) query.add(new TermQuery(new Term(FIELD, term)), occur);
      // It need not count more hits than it returns.
      TopScoreDocCollector top = TopScoreDocCollector.create(10, 10);
      searcher.search(query.build(), top);
      top.topDocs();
      micros[i] = (System.nanoTime() - start) / 1000.0;
    }
    return micros;
  }

  public static void main(String[] arguments) throws IOException {
    Directory directory = new MMapDirectory(Path.of(arguments[0]));
    if (!DirectoryReader.indexExists(directory))
      build(directory, Path.of(arguments[1]));
    IndexSearcher searcher = new IndexSearcher(DirectoryReader.open(directory));
    searcher.setQueryCache(null);
    List<String[]> queries =
        Files.readAllLines(Path.of(arguments[2])).stream().map(line -> line.split("\t")).toList();
    for (String mode : Arrays.copyOfRange(arguments, 3, arguments.length)) {
      Occur occur = mode.equals("and") ? Occur.MUST
          : mode.equals("or")          ? Occur.SHOULD
                                       : Occur.FILTER;
      for (long end = System.nanoTime() + WARMING_NANOS; System.nanoTime() < end;)
        pass(searcher, queries, occur);
      System.out.println(Arrays.stream(pass(searcher, queries, occur))
              .mapToObj(Double::toString)
              .collect(Collectors.joining(" ")));
    }
  }
}

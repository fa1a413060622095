package halfspace;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsAction;

/**
 * Hadoop's client, serving one Node process over a pair of pipes. channel.ts is the other end, and describes the messages.
 * Janino compiles this, so it has no lambdas, and casts what it takes from a collection.
 */
public final class FileService implements Runnable {
  private static final int DONE = 0;
  private static final int FAILED = 1;
  private static final int WORKING = 2;
  private static final int MAX_BYTES = 1 << 24;

  private final Configuration conf;
  private final DataInputStream in;
  private final DataOutputStream out;
  private final Map<Path, OutputStream> writers = new HashMap<Path, OutputStream>();
  private Path readerPath;
  private FSDataInputStream reader;
  private byte[] buffer = new byte[0];
  private volatile boolean working;

  public FileService(Configuration conf, InputStream in, OutputStream out) {
    this.conf = conf;
    this.in = new DataInputStream(new BufferedInputStream(in));
    this.out = new DataOutputStream(new BufferedOutputStream(out));
  }

  public static void main(String[] args) throws IOException {
    OutputStream replies = System.out;
    System.setOut(System.err);
    new FileService(new Configuration(), System.in, replies).serve();
    System.exit(0);
  }

  /** Answers requests until the other end closes. */
  public void serve() throws IOException {
    Thread pulse = new Thread(this);
    pulse.setDaemon(true);
    pulse.start();
    try {
      while (true) {
        String[] words = new String(readField(), StandardCharsets.UTF_8).split("\0", -1);
        byte[] data = readField();
        working = true;
        answer(words, data);
      }
    } catch (EOFException end) {
      return;
    } finally {
      pulse.interrupt();
      closeReader();
    }
  }

  /** Shows signs of life during a slow request, so that the process that waits is not taken for hung. */
  public void run() {
    try {
      while (true) {
        Thread.sleep(500L);
        synchronized (this) {
          if (working) send(WORKING, buffer, 0);
        }
      }
    } catch (Exception end) {
      return;
    }
  }

  private byte[] readField() throws IOException {
    int length = in.readInt();
    if (length < 0 || length > MAX_BYTES) throw new IOException("a request of " + length + " bytes is too long");
    byte[] field = new byte[length];
    in.readFully(field);
    return field;
  }

  private synchronized void send(int status, byte[] bytes, int length) throws IOException {
    if (status != WORKING) working = false;
    out.writeByte(status);
    out.writeInt(length);
    out.write(bytes, 0, length);
    out.flush();
  }

  private void answer(String[] words, byte[] data) throws IOException {
    int status = DONE;
    String text;
    try {
      Path path = new Path(words[1]);
      if (words[0].equals("read")) {
        int length = read(path, Long.parseLong(words[2]), Math.min(MAX_BYTES, Integer.parseInt(words[3])));
        send(DONE, buffer, length);
        return;
      }
      text = perform(words, path, data);
    } catch (Exception error) {
      status = FAILED;
      text = error.getClass().getSimpleName() + "\0" + error.getMessage();
    }
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    send(status, bytes, bytes.length);
  }

  private FileSystem systemOf(Path path) throws IOException {
    // By its own defaults Hadoop tries for a quarter of an hour to reach a host that does not answer.
    String retries = "ipc.client.connect.max.retries.on.timeouts";
    if (conf.getInt(retries, 45) == 45) conf.setInt(retries, 1);
    return path.getFileSystem(conf);
  }

  private int read(Path path, long position, int length) throws IOException {
    if (!path.equals(readerPath)) {
      closeReader();
      reader = systemOf(path).open(path);
      readerPath = path;
    }
    if (buffer.length < length) buffer = new byte[length];
    int filled = 0;
    while (filled < length) {
      int count = reader.read(position + filled, buffer, filled, length - filled);
      if (count <= 0) break;
      filled += count;
    }
    return filled;
  }

  private void closeReader() throws IOException {
    readerPath = null;
    if (reader != null) reader.close();
    reader = null;
  }

  private String perform(String[] words, Path path, byte[] data) throws IOException {
    String action = words[0];
    FileSystem system = systemOf(path);
    if (action.equals("status")) return describe(new FileStatus[] {system.getFileStatus(path)});
    if (action.equals("list")) return describe(system.listStatus(path));
    if (action.equals("glob")) return describe(system.globStatus(path));
    if (action.equals("identify")) return system.getCanonicalServiceName() + system.makeQualified(path).toUri().normalize().getPath();

    if (action.equals("access")) system.access(path, FsAction.WRITE);
    else if (action.equals("mkdir")) system.mkdirs(path);
    else if (action.equals("create")) writers.put(path, system.create(path, false));
    else if (action.equals("temporary")) system.deleteOnExit(path);
    else if (action.equals("write")) ((OutputStream) writers.get(path)).write(data);
    else if (action.equals("close")) ((OutputStream) writers.remove(path)).close();
    else if (action.equals("remove")) system.delete(path, true);
    else if (action.equals("replace")) replace(system, path, new Path(words[2]));
    else throw new IOException("unknown request " + action);
    return "";
  }

  private static String describe(FileStatus[] statuses) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; statuses != null && i < statuses.length; i++) {
      FileStatus status = statuses[i];
      text.append(status.getPath().toString() + "\0" + status.isDirectory() + "\0");
      text.append(status.getLen() + "\0" + status.getModificationTime() + "\0");
    }
    return text.toString();
  }

  /** A file is replaced in one step. A folder takes two, which go ahead even if the Node process is killed. */
  private void replace(FileSystem system, Path from, Path to) throws IOException {
    closeReader();
    FileContext context = FileContext.getFileContext(system.getUri(), conf);
    Options.Rename[] overwrite = new Options.Rename[] {Options.Rename.OVERWRITE};
    FileStatus earlier = statusOrNull(system, to);
    if (earlier != null) system.setPermission(from, earlier.getPermission());
    if (earlier == null || !earlier.isDirectory() || !system.getFileStatus(from).isDirectory()) {
      context.rename(from, to, overwrite);
      return;
    }
    Path aside = from.suffix(".earlier");
    context.rename(to, aside, overwrite);
    try {
      context.rename(from, to, overwrite);
    } catch (IOException error) {
      context.rename(aside, to, overwrite);
      throw error;
    }
    system.delete(aside, true);
  }

  private static FileStatus statusOrNull(FileSystem system, Path path) throws IOException {
    try {
      return system.getFileStatus(path);
    } catch (FileNotFoundException missing) {
      return null;
    }
  }
}

package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import dev.understudy.durable.Codec;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.cfg.EnumFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.type.TypeFactory;

/** JSON through Jackson: the fields of a value, all of them, and no class by name. */
public final class Json<T> implements Codec<T> {
  private static final JsonMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNameLength(Integer.MAX_VALUE)
                          .maxNumberLength(Integer.MAX_VALUE)
                          .build())
                  .build())
          .typeFactory(new NoClassLookup())
          .annotationIntrospector(new SealedTypes())
          .addModule(new SimpleModule().setSerializerModifier(new LossyValues()))
          .changeDefaultVisibility(
              visible ->
                  visible
                      .withFieldVisibility(Visibility.ANY)
                      .withGetterVisibility(Visibility.NONE)
                      .withIsGetterVisibility(Visibility.NONE)
                      .withSetterVisibility(Visibility.NONE))
          .enable(MapperFeature.ALLOW_FINAL_FIELDS_AS_MUTATORS)
          .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
          .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
          .disable(EnumFeature.WRITE_ENUMS_USING_TO_STRING, EnumFeature.READ_ENUMS_USING_TO_STRING)
          .build();

  /** Replies are written by their own class, and may be read as any. */
  static final Codec<Object> REPLIES =
      new Codec<>() {
        @Override
        public byte[] encode(Object value) {
          return MAPPER.writeValueAsBytes(value);
        }

        @Override
        public Object decode(byte[] bytes) {
          return readReply(bytes, Object.class);
        }
      };

  private static final ClassValue<ObjectReader> REPLY_READERS =
      new ClassValue<>() {
        @Override
        protected ObjectReader computeValue(Class<?> type) {
          return MAPPER.readerFor(type).without(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
        }
      };

  private final ObjectReader reader;
  private final ObjectWriter writer;
  private final @Nullable Consumer<Map<String, Object>> upgrade;

  public Json(Class<T> type, @Nullable Consumer<Map<String, Object>> upgrade) {
    checkNotNull(type, "the type must not be null");
    checkArgument(
        type.getTypeParameters().length == 0 && type != Object.class,
        "a %s would not come back with the types that it was stored with; put it in a record",
        type.getName());
    this.reader = MAPPER.readerFor(type);
    this.writer = type.isSealed() ? MAPPER.writerFor(type) : MAPPER.writer();
    this.upgrade = upgrade;
  }

  static <R> R readReply(byte[] bytes, Class<R> type) {
    return REPLY_READERS.get(type).readValue(bytes);
  }

  @Override
  public byte[] encode(T value) {
    byte[] bytes = writer.writeValueAsBytes(value);
    // A value that can be written and not read would block its key later, far from the cause.
    try {
      Object unused = reader.readValue(bytes);
    } catch (JacksonException e) {
      throw new IllegalArgumentException(
          "its JSON could not be read again; use records and sealed interfaces, or a codec of"
              + " your own. "
              + e.getOriginalMessage(),
          e);
    }

    return bytes;
  }

  @Override
  public T decode(byte[] bytes) {
    if (upgrade == null || bytes.length == 0 || bytes[0] != '{') {
      return reader.readValue(bytes);
    }
    Map<String, Object> properties =
        MAPPER
            .readerFor(new TypeReference<Map<String, Object>>() {})
            .with(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .readValue(bytes);
    upgrade.accept(properties);
    return reader.readValue(MAPPER.writeValueAsBytes(properties));
  }

  /** Jackson resolves type ids, {@code Class} values and {@code Class} keys all through here. */
  private static final class NoClassLookup extends TypeFactory {
    private static final long serialVersionUID = 1;

    /** A mapper works on a snapshot, which would otherwise be a plain factory. */
    @Override
    public TypeFactory snapshot() {
      return this;
    }

    @Override
    public Class<?> findClass(String name) throws ClassNotFoundException {
      throw new ClassNotFoundException("class names in stored data are not resolved");
    }
  }
}

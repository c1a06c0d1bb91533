package dev.understudy.nats.format;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Defaults;
import dev.understudy.nats.Codec;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.DeserializationConfig;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.deser.ValueDeserializerModifier;
import tools.jackson.databind.deser.std.DelegatingDeserializer;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.type.TypeFactory;

/**
 * JSON through Jackson, with no way from a name in a message to a class. Jackson leaves out or
 * changes, without a word, what it cannot bind, so each value is read back before it is sent.
 */
public final class JsonCodec<T> implements Codec<T> {
  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .typeFactory(new NoClassLookup())
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
          .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
          .addModule(new SimpleModule().setDeserializerModifier(new MissingIsZero()))
          .build();

  private final ObjectReader reader;
  private final ObjectWriter writer;

  public JsonCodec(Class<T> type) {
    checkNotNull(type, "type must not be null");
    checkArgument(
        type.getTypeParameters().length == 0,
        "%s is generic, so its elements would come back as the wrong type; put it in a record",
        type.getName());
    this.reader = MAPPER.readerFor(type);
    this.writer = MAPPER.writerFor(type);
  }

  @Override
  public byte[] encode(T value) {
    byte[] bytes = writer.writeValueAsBytes(value);
    T decoded;
    try {
      decoded = decode(bytes);
    } catch (JacksonException e) {
      throw new IllegalArgumentException("its JSON cannot be read back", e);
    }
    String difference = Difference.between(value, decoded, JsonCodec::encodeAlike);
    checkArgument(
        difference == null,
        "%s%s; use a record with exact types, annotate the class for Jackson, or write a Codec",
        value.getClass().getSimpleName(),
        difference);
    return bytes;
  }

  private static boolean encodeAlike(Object one, Object other) {
    return Arrays.equals(MAPPER.writeValueAsBytes(one), MAPPER.writeValueAsBytes(other));
  }

  @Override
  public T decode(byte[] bytes) {
    return reader.readValue(bytes);
  }

  /** Some Jackson versions refuse a missing primitive as they do, rightly, a null for one. */
  private static final class MissingIsZero extends ValueDeserializerModifier {
    private static final long serialVersionUID = 1;

    @Override
    public ValueDeserializer<?> modifyDeserializer(
        DeserializationConfig config, BeanDescription.Supplier type, ValueDeserializer<?> usual) {
      return type.getBeanClass().isPrimitive() ? new Primitive(usual) : usual;
    }
  }

  private static final class Primitive extends DelegatingDeserializer {
    Primitive(ValueDeserializer<?> usual) {
      super(usual);
    }

    @Override
    protected ValueDeserializer<?> newDelegatingInstance(ValueDeserializer<?> usual) {
      return new Primitive(usual);
    }

    @Override
    public @Nullable Object getAbsentValue(DeserializationContext context) {
      return Defaults.defaultValue(handledType());
    }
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
      throw new ClassNotFoundException("class names in messages are not resolved");
    }
  }
}

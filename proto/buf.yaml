version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # In the AIPs a Get returns the resource itself, which other methods may return too.
    - RPC_RESPONSE_STANDARD_NAME
    - RPC_REQUEST_RESPONSE_UNIQUE
    # In the AIPs a service is a plain noun, such as Library.
    - SERVICE_SUFFIX

FROM python:3.11-slim

# The kernels are compiled for the processor that builds the image. On another kind they are compiled
# again, in the background, when the container starts.
ENV NUMBA_CACHE_DIR=/home/robgraph/kernels PIP_NO_CACHE_DIR=1

COPY requirements.txt /tmp/
RUN pip install --requirement /tmp/requirements.txt
COPY . /tmp/source
RUN pip install --no-deps /tmp/source && rm -r /tmp/source && useradd --create-home --uid 1000 robgraph

USER robgraph
WORKDIR /home/robgraph
RUN robgraph compile

EXPOSE 8501
HEALTHCHECK --start-period=30s CMD ["python", "-m", "robgraph_ui.health"]
CMD ["robgraph", "app", "--host", "0.0.0.0", "--port", "8501"]

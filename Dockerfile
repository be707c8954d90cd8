FROM python:3.11-slim AS build
RUN python -m venv /opt/kinegrade
COPY . /source
RUN /opt/kinegrade/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home kinegrade
COPY --from=build /opt/kinegrade /opt/kinegrade
ENV PATH=/opt/kinegrade/bin:$PATH PYTHONUNBUFFERED=1 MPLCONFIGDIR=/tmp/matplotlib
USER 10001
WORKDIR /home/kinegrade
EXPOSE 8000
ENTRYPOINT ["kinegrade"]
CMD ["serve", "--host", "0.0.0.0"]

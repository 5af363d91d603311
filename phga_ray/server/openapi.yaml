openapi: 3.1.0
info:
  title: phga-ray
  description: >-
    Vehicle routing with VROOM's requests and replies. Times are in seconds, distances in metres,
    and positions are [longitude, latitude]. A null is as if its key were not there. A request that
    fits this description is still refused if it contradicts itself, as by a repeated id.
  license: {name: MIT, identifier: MIT}
security: [{}, {token: []}]

paths:
  /:
    post: &solve
      summary: Plan, and wait for the reply
      description: The search ends if the client hangs up.
      requestBody: {$ref: "#/components/requestBodies/Request"}
      responses:
        "200":
          description: The plan
          content: {application/json: {schema: {$ref: "#/components/schemas/Reply"}}}
        "400": &refusal {$ref: "#/components/responses/Refusal"}
        "401": *refusal
        "403": *refusal
        "408": *refusal
        "413": *refusal
        "500": *refusal
        "503": *refusal
    get:
      summary: The planner's page
      responses:
        "200": {description: The page, content: {text/html: {schema: {type: string}}}}
        "401": *refusal
        "403": *refusal
  /vroom/v0: &alias
    post: {<<: *solve, summary: "The same, where Openrouteservice's clients send it"}
  /optimization: *alias
  /health:
    get:
      summary: Whether it can plan without compiling
      security: []
      responses:
        "200":
          description: It can
          content:
            application/json: {schema: {type: object, properties: {version: {type: string}}}}
        "403": *refusal
        "503": *refusal
  /jobs:
    post:
      summary: Begin a search that goes on without its client
      requestBody: {$ref: "#/components/requestBodies/Request"}
      responses:
        "202":
          description: It is stored, and survives a restart
          content:
            application/json:
              schema: {type: object, required: [id], properties: {id: {type: string}}}
          links:
            watch: {operationId: watch, parameters: {id: $response.body#/id}}
            cancel: {operationId: cancel, parameters: {id: $response.body#/id}}
        "400": *refusal
        "401": *refusal
        "403": *refusal
        "408": *refusal
        "413": *refusal
        "503": *refusal
  /jobs/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      operationId: watch
      summary: A job's state, and its best reply so far
      responses: &job
        "200":
          description: The job
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        "401": *refusal
        "403": *refusal
        "404": *refusal
    delete:
      operationId: cancel
      summary: Stop a job. It keeps its best reply, and can still be read.
      responses: *job

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Only if the server has a token}
  requestBodies:
    Request:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Request"}
          example:
            vehicles: [{id: 1, start: [7.4155, 43.7285], end: [7.4155, 43.7285], capacity: [4]}]
            jobs:
              - {id: 1, location: [7.4294, 43.7447], delivery: [1], service: 300}
              - {id: 2, location: [7.4210, 43.7370], delivery: [2], time_windows: [[0, 3600]]}
            options: {g: true, l: 0.1}
  responses:
    Refusal:
      description: >-
        400, the request is wrong. 401, the token is. 403, it comes from another site's page. 413,
        it is too large. 500, the router or the server has failed. 503, the queue is full.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}

  schemas:
    Id:
      oneOf: [{type: integer, minimum: 0}, {type: string, pattern: "^[0-9]{19,20}$"}]
    Amount: &amount {type: [number, "null"], minimum: 0}
    Whole: &whole {type: [integer, "null"], minimum: 0}
    Text: &text {type: [string, "null"]}
    Amounts: &amounts {type: [array, "null"], items: {type: number, minimum: 0}}
    Position: &position
      {type: [array, "null"], minItems: 2, prefixItems: [{type: number}, {type: number}]}
    Window: &window {type: array, minItems: 2, maxItems: 2, items: {type: number, minimum: 0}}
    Windows: &windows {type: [array, "null"], minItems: 1, items: *window}
    Matrix: &matrix {type: [array, "null"], items: {type: array, items: {type: number, minimum: 0}}}

    Request:
      type: object
      required: [vehicles]
      anyOf: [{required: [jobs]}, {required: [shipments]}]
      properties:
        vehicles: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Vehicle"}}
        jobs: {type: [array, "null"], items: {$ref: "#/components/schemas/Job"}}
        shipments: {type: [array, "null"], items: {$ref: "#/components/schemas/Shipment"}}
        matrices:
          description: By profile
          type: [object, "null"]
          additionalProperties:
            type: [object, "null"]
            properties: {durations: *matrix, distances: *matrix, costs: *matrix}
        matrix: {<<: *matrix, deprecated: true}
        options:
          type: [object, "null"]
          properties:
            g: {description: "If true, each route has its geometry"}
            c: {description: "If true, plan mode: the vehicles' steps are timed and judged"}
            l: {<<: *amount, description: The time limit}
            t: {<<: *amount, description: The most threads}
            x: {<<: *amount, maximum: 5, description: "Without l, a lower one shortens the search"}
        phga:
          type: [object, "null"]
          additionalProperties: false
          properties:
            window_means: {enum: [begin, whole, null]}
            traffic:
              type: [array, "null"]
              items:
                type: object
                additionalProperties: false
                required: [from]
                properties: {from: {type: integer, minimum: 0}, speed_factor: *amount}

    Task:
      type: object
      required: [id]
      properties: &task
        id: &id {$ref: "#/components/schemas/Id"}
        description: *text
        location: *position
        location_index: *whole
        time_windows: *windows
        setup: *amount
        service: *amount
        setup_per_type: &by_type {type: [object, "null"], additionalProperties: *amount}
        service_per_type: *by_type
        phga:
          description: The rules that VROOM lacks
          type: [object, "null"]
          additionalProperties: false
          properties:
            late_cost: {<<: *amount, description: For each hour}
            max_late: *amount
            max_ride: *amount
            release: *amount
            prize: {<<: *amount, description: "It is optional, and leaving it out costs so much"}
            split: {type: [boolean, "null"]}
            position: {enum: [first, last, null]}
            together: *text
            apart: *text
            after: {description: A job's id, anyOf: [*id, {type: "null"}]}
            vehicles: {<<: *amounts, description: The ids of those that may serve it}
    Job:
      type: object
      required: [id]
      properties:
        <<: *task
        delivery: *amounts
        pickup: *amounts
        amount: {<<: *amounts, deprecated: true}
        skills: *amounts
        priority: &priority {<<: *amount, maximum: 100}
    Shipment:
      type: object
      required: [pickup, delivery]
      properties:
        pickup: {$ref: "#/components/schemas/Task"}
        delivery: {$ref: "#/components/schemas/Task"}
        amount: *amounts
        skills: *amounts
        priority: *priority

    Vehicle:
      type: object
      required: [id]
      properties:
        id: *id
        description: *text
        profile: *text
        type: *text
        start: *position
        start_index: *whole
        end: *position
        end_index: *whole
        capacity: *amounts
        skills: *amounts
        time_window: {<<: *window, type: [array, "null"]}
        speed_factor: {<<: *amount, minimum: 0.01, maximum: 5}
        max_tasks: *whole
        max_travel_time: *amount
        max_distance: *amount
        costs:
          type: [object, "null"]
          properties: {fixed: *amount, per_hour: *amount, per_task_hour: *amount, per_km: *amount}
        breaks:
          type: [array, "null"]
          items:
            type: object
            required: [id]
            properties:
              {id: *id, description: *text, time_windows: *windows, service: *amount, max_load: *amounts}
        steps:
          description: Where the search starts, or the route in plan mode
          type: [array, "null"]
          items:
            type: object
            required: [type]
            properties:
              type: {enum: [start, job, pickup, delivery, break, end]}
              id: {description: Of the task or the break}
              service_at: *amount
              service_after: *amount
              service_before: *amount
        phga:
          description: The rules that VROOM lacks
          type: [object, "null"]
          additionalProperties: false
          properties:
            max_shift: *amount
            latest_start: *amount
            hour_cost: {<<: *amount, description: For each hour from departure to return}
            overtime_after: *amount
            overtime_cost: *amount
            break_after: {<<: *amount, description: Of driving}
            break: {<<: *amount, description: Its length}
            reload: {<<: *amount, description: The time to load again}
            reload_at:
              type: [array, "null"]
              items:
                type: object
                additionalProperties: false
                properties: {location: *position, location_index: *whole}

    Reply:
      type: object
      required: [code, summary, unassigned, routes]
      properties:
        code: {const: 0}
        summary:
          type: object
          required: [cost, routes, unassigned, duration, violations]
          properties:
            <<: &totals
              cost: {type: integer}
              setup: {type: integer}
              service: {type: integer}
              duration: {type: integer}
              waiting_time: {type: integer}
              distance: {type: integer}
              priority: {type: number}
              delivery: &loads {type: array, items: {type: number}}
              pickup: *loads
              violations: &violations {$ref: "#/components/schemas/Violations"}
            routes: {type: integer}
            unassigned: {type: integer}
            computing_times: {type: object, additionalProperties: {type: integer}}
        unassigned:
          type: array
          items:
            type: object
            required: [id, type]
            properties: {id: {type: integer}, type: &kind {enum: [job, pickup, delivery]}}
        routes:
          type: array
          items:
            type: object
            required: [vehicle, steps, cost, violations]
            properties:
              <<: *totals
              vehicle: {type: integer}
              description: {type: string}
              geometry: {type: string, description: "An encoded polyline, with five decimals"}
              steps: {type: array, items: {$ref: "#/components/schemas/Step"}}
        estimates:
          description: Only if times, distances or the geometry are estimates
          type: array
          items: {type: string}
        warnings: {type: array, items: {type: string}}
        reasons:
          description: Why each task is unassigned
          type: array
          items: {type: object, properties: {id: {type: integer}, type: *kind, reason: {type: string}}}
    Step:
      type: object
      required: [type, arrival, duration, setup, service, waiting_time, violations]
      properties:
        type: {enum: [start, job, pickup, delivery, break, reload, end]}
        id: {type: integer}
        description: {type: string}
        location: {type: array, items: {type: number}}
        location_index: {type: integer}
        arrival: {type: integer}
        duration: {type: integer}
        distance: {type: integer}
        setup: {type: integer}
        service: {type: integer}
        waiting_time: {type: integer}
        load: *loads
        violations: *violations
    Violations:
      type: array
      items:
        type: object
        required: [cause]
        properties:
          duration: {type: integer}
          cause:
            enum: [delay, lead_time, load, max_tasks, skills, precedence, missing_break,
                   max_travel_time, max_distance, max_load]
    Status:
      type: object
      required: [id, state, result]
      properties:
        id: {type: string}
        state: {enum: [queued, running, done, cancelled, failed]}
        error: &error {$ref: "#/components/schemas/Error"}
        result:
          description: The best reply so far, or else the error of a job that has failed
          anyOf: [{$ref: "#/components/schemas/Reply"}, *error, {type: "null"}]
    Error:
      type: object
      required: [code, error]
      properties:
        code: {enum: [1, 2, 3, 4], description: "Internal, input, routing, too large"}
        error: {type: string}
